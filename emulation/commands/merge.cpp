#include <fmt/format.h>

#include "emulation/commands/commands.hpp"
#include "emulation/media/sweep/run_folder.hpp"

namespace rldp::lab {

int merge_command(const std::vector<std::filesystem::path>& folders, OutputOptions output) {
  const Gathered gathered = gather(folders);
  if (gathered.missing > 0) {
    fmt::print(stderr, "warning: {} runs have no result yet; `sweep --commands` lists them again\n",
               gathered.missing);
  }
  if (gathered.outranked > 0) {
    fmt::print(stderr,
               "warning: {} runs are left out: an earlier folder has them from another build\n",
               gathered.outranked);
  }
  if (gathered.records.empty()) throw std::runtime_error("these folders hold no finished run");
  if (output.folder.empty()) output.folder = folders.front();
  prepare_folder(output.folder);
  if (folders.size() > 1 || output.folder != folders.front()) {
    for (const Record& record : gathered.records) save_record(output.folder, record);
  }
  return present(summarize(gathered.records), output);
}

}  // namespace rldp::lab
