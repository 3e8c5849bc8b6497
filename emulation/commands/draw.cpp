#include <fmt/format.h>

#include "emulation/commands/commands.hpp"
#include "emulation/results/survey.hpp"
#include "emulation/scenario/formats/scenario_file.hpp"
#include "emulation/system/files.hpp"
#include "emulation/system/json_output.hpp"

namespace rldp::lab {

int draw_command(Family family, const RunOptions& options) {
  const Sweep& sweep = options.sweep;
  const std::filesystem::path& folder = options.output.folder;
  if (!folder.empty()) {
    make_folder(folder);
  } else if (sweep.runs > 1) {
    throw std::runtime_error("several scenarios need a folder; give --out DIR");
  }
  for (std::size_t run = 0; run < sweep.runs; ++run) {
    const Scenario scenario = draw_scenario(family, sweep.first_seed + run);
    const std::string text = json_text(Json::parse(scenario_json(scenario)), 2) + "\n";
    if (folder.empty()) {
      fmt::print("{}", text);
    } else {
      write_file(folder / (scenario.name + ".json"), text);
    }
  }
  return 0;
}

int survey_command(Family family, RunOptions options) {
  std::vector<std::string>& algorithms = options.sweep.algorithms;
  if (std::find(algorithms.begin(), algorithms.end(), survey_baseline) == algorithms.end()) {
    algorithms.emplace_back(survey_baseline);
  }
  refuse_repeats(algorithms);
  if (options.sweep.runs * algorithms.size() > max_tasks) {
    throw std::runtime_error("that is over 100,000 runs; split the seeds, and merge the parts");
  }
  std::vector<Task> tasks;
  Sweep one = options.sweep;
  one.runs = 1;
  for (std::size_t run = 0; run < options.sweep.runs; ++run, ++one.first_seed) {
    one.scenarios = {draw_scenario(family, one.first_seed)};
    for (Task& task : plan_tasks(one)) tasks.push_back(std::move(task));
  }
  options.output.survey = true;
  if (!options.output.folder.empty()) options.resume = Resume::this_build;
  return carry_out(tasks, options);
}

}  // namespace rldp::lab
