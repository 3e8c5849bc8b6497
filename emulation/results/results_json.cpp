#include "emulation/results/results_json.hpp"

#include "emulation/scenario/parameters.hpp"
#include "emulation/system/json_output.hpp"

namespace rldp::lab {
namespace {

void add_estimates(Json& object, const SummaryRow& row, bool of_a_flow) {
  for (const Metric& metric : metrics()) {
    if (of_a_flow && !metric.for_each_flow) continue;
    const Estimate value = row.estimate_of(metric.name);
    object[std::string(metric.name)] = value.mean;
    object[std::string(metric.name) + "_ci95"] = value.ci95;
  }
  object["messages"] = row.total(&RunResult::messages);
}

Json flow_json(const SummaryRow& row) {
  const Scenario& scenario = row.task.job.scenario;
  const Flow& flow = scenario.flows.front();
  Json object{{"name", flow.label()}, {"deadline_s", to_seconds(scenario.deadline_of(flow))}};
  add_estimates(object, row, true);
  return object;
}

Json row_json(const SummaryRow& row) {
  Json object{{"scenario", row.scenario},
              {"medium", row.task.medium},
              {"algorithm", row.task.job.algorithm},
              {"settings", Json::object()},
              {"nodes", row.runs.front().nodes},
              {"runs", row.runs.size()},
              {"loss_by", row.runs.front().loss_by}};
  for (const auto& [name, value] : row.task.settings) {
    object["settings"][name] = value < 0 ? Json(value_text(name, value)) : Json(value);
  }
  if (!row.varied_flow().empty()) object["varied_flow"] = row.varied_flow();
  add_estimates(object, row, false);
  for (const SummaryRow& flow : flow_rows({row})) object["flows"].push_back(flow_json(flow));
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
