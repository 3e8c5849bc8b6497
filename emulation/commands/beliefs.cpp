#include <fmt/format.h>

#include "emulation/commands/commands.hpp"
#include "emulation/media/sim/belief_check.hpp"
#include "emulation/results/table.hpp"
#include "emulation/system/json_output.hpp"

namespace rldp::lab {

int beliefs_command(const RunOptions& options) {
  if (options.sweep.algorithms != std::vector<std::string>{"reliable"})
    throw std::runtime_error("only reliable has beliefs; leave out --algorithm");
  BeliefCheck check;
  for (const Task& task : tasks_for(options)) check.add_run(task.job);

  Table table{{"chance up to %", "beliefs", "believed %", "lacked, unaware %", "lacked %"}};
  Json bands = Json::array();
  for (const BeliefBand& band : check.bands) {
    if (band.beliefs == 0) continue;
    const double below = std::min(band.below, 1.0);
    const double believed = band.sum_of_chances / static_cast<double>(band.beliefs);
    const double unaware = ratio(band.lacked_unaware, band.beliefs);
    const double lacked = ratio(band.lacked, band.beliefs);
    const auto percent = [](double share) { return fmt::format("{:.2f}", 100 * share); };
    table.rows.push_back({percent(below), std::to_string(band.beliefs), percent(believed),
                          percent(unaware), percent(lacked)});
    bands.push_back({{"below", below},
                     {"beliefs", band.beliefs},
                     {"believed", believed},
                     {"lacked_unaware", unaware},
                     {"lacked", lacked}});
  }
  if (options.output.json) {
    fmt::print("{}\n", json_text({{"version", results_version}, {"bands", bands}}, 2));
  } else {
    fmt::print("{}", table_text(table));
  }
  return 0;
}

}  // namespace rldp::lab
