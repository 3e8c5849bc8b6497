#include <fmt/format.h>
#include <iostream>
#include <iterator>

#include "emulation/commands/commands.hpp"
#include "emulation/media/media.hpp"
#include "emulation/media/sweep/run_folder.hpp"
#include "emulation/system/files.hpp"

namespace rldp::lab {
namespace {

Task task_on_input() try {
  return parse_task(decode_text({std::istreambuf_iterator<char>(std::cin), {}}));
} catch (const TextError& error) {
  throw error.in_file("standard input");
}

}  // namespace

int job_command(const std::string& task_file, const std::filesystem::path& folder) {
  const Task task = task_file == "-" ? task_on_input() : parse_file(task_file, parse_task);
  check_task(task);
  if (folder.empty()) {
    fmt::print("{}", record_json({task, run_task_alone(task)}));
  } else {
    prepare_folder(folder);
    save_record(folder, {task, run_task(task)});
  }
  return 0;
}

}  // namespace rldp::lab
