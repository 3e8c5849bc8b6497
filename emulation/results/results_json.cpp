#include "emulation/results/results_json.hpp"

#include "emulation/system/json_output.hpp"

namespace rldp::lab {
namespace {

Json row_json(const SummaryRow& row) {
  Json object{{"scenario", row.scenario},
              {"medium", row.task.medium},
              {"algorithm", row.task.job.algorithm},
              {"settings", Json::object()},
              {"nodes", row.runs.front().nodes},
              {"runs", row.runs.size()},
              {"loss_by", row.runs.front().loss_by}};
  for (const Setting& setting : row.task.settings) object["settings"][setting.name] = setting.value;
  for (const Metric& metric : metrics()) {
    const Estimate value = row.estimate_of(metric.name);
    object[std::string(metric.name)] = value.mean;
    object[std::string(metric.name) + "_ci95"] = value.ci95;
  }
  object["messages"] = row.total(&RunResult::messages);
  object["wrong"] = row.total(&RunResult::wrong);
  object["repeated"] = row.total(&RunResult::repeated);
  object["warm_up_frames"] = row.total(&RunResult::warm_up_frames);
  if (row.task.medium == "hosts") object["clock_error_s"] = row.clock_error();
  object["warnings"] = warnings_of({row});
  Stats sum;
  for (const RunResult& run : row.runs) add_counters(sum, run.counters);
  for (const Counter& counter : counters) {
    object["counters"][std::string(counter.name)] = sum.*counter.value;
  }
  for (std::size_t i = 0; i < row.runs.size(); ++i) {
    Json run{{"seed", row.seeds[i]}, {"build", row.runs[i].build}};
    for (const Metric& metric : metrics()) run[std::string(metric.name)] = metric.of(row.runs[i]);
    object["each_run"].push_back(std::move(run));
  }
  return object;
}

}  // namespace

std::string results_json(const std::vector<SummaryRow>& rows) {
  Json root{{"version", results_version}, {"rldp", RLDP_VERSION}, {"results", Json::array()}};
  for (const SummaryRow& row : rows) root["results"].push_back(row_json(row));
  return json_text(root, 2) + "\n";
}

}  // namespace rldp::lab
