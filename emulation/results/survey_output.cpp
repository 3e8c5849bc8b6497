#include "emulation/results/survey_output.hpp"

#include <fmt/format.h>

#include "emulation/results/table.hpp"
#include "emulation/system/json_output.hpp"
#include "lib/client/text.hpp"

namespace rldp::lab {
namespace {

std::string figure_cell(double value, int decimals) {
  return std::isnan(value) ? "-" : fmt::format("{:.{}f}", value, decimals);
}

Table figures_table(const std::vector<AlgorithmSurvey>& surveys) {
  Table table{{""},
              {{"medium"},
               {"runs"},
               {"flows"},
               {"flows with 99% in time, %"},
               {"flows under 95% in time, %"},
               {"flows that flood serves better, %"},
               {"median airtime against flood's"},
               {"flows left out, with no one to reach"}}};
  for (const AlgorithmSurvey& own : surveys) {
    table.headings.push_back(own.algorithm);
    const std::array cells{own.medium,
                           std::to_string(own.runs.size()),
                           std::to_string(own.flows.size()),
                           figure_cell(100 * own.with_99_percent(), 1),
                           figure_cell(100 * own.under_95_percent(), 1),
                           figure_cell(100 * own.served_better_by_flood(), 1),
                           figure_cell(own.median_airtime_against_flood(), 2),
                           std::to_string(own.flows_left_out)};
    for (std::size_t i = 0; i < cells.size(); ++i) table.rows.at(i).push_back(cells.at(i));
  }
  return table;
}

Table worst_table(std::span<const SurveyedFlow> flows) {
  Table table{{"scenario", "flow", "seed", "in time %", "flood's %", "air busy %"}, {}, 2};
  for (const SurveyedFlow& flow : flows) {
    table.rows.push_back(
        {flow.scenario, flow.flow, std::to_string(flow.seed), figure_cell(100 * flow.in_time, 2),
         figure_cell(100 * flow.flood_in_time, 2), figure_cell(100 * flow.air_busy, 0)});
  }
  return table;
}

Json survey_object(const AlgorithmSurvey& own, std::size_t worst) {
  Json object{{"algorithm", own.algorithm},
              {"medium", own.medium},
              {"runs", own.runs.size()},
              {"flows", own.flows.size()},
              {"flows_left_out", own.flows_left_out},
              {"with_99_percent", own.with_99_percent()},
              {"under_95_percent", own.under_95_percent()},
              {"served_better_by_flood", own.served_better_by_flood()},
              {"median_airtime_against_flood", own.median_airtime_against_flood()},
              {"worst", Json::array()}};
  for (const SurveyedFlow& flow : own.worst(worst)) {
    object["worst"].push_back({{"scenario", flow.scenario},
                               {"seed", flow.seed},
                               {"flow", flow.flow},
                               {"in_time", flow.in_time},
                               {"flood_in_time", flow.flood_in_time},
                               {"air_busy", flow.air_busy}});
  }
  for (const SurveyedRun& run : own.runs) {
    object["each_run"].push_back({{"scenario", run.scenario},
                                  {"seed", run.seed},
                                  {"airtime_ms_per_message", run.airtime_ms},
                                  {"flood_airtime_ms_per_message", run.flood_airtime_ms}});
  }
  return object;
}

}  // namespace

std::string survey_text(const std::vector<SummaryRow>& rows, std::size_t worst) {
  const std::vector<AlgorithmSurvey> surveys = survey(rows);
  std::string text = table_text(figures_table(surveys));
  for (const AlgorithmSurvey& own : surveys) {
    const bool only_for_comparison = own.algorithm == survey_baseline && surveys.size() > 1;
    if (only_for_comparison || own.worst(worst).empty()) continue;
    text += fmt::format("\nThe worst flows of {} on {}:\n{}", printable(own.algorithm),
                        printable(own.medium), table_text(worst_table(own.worst(worst))));
  }
  return text;
}

std::string survey_json(const std::vector<SummaryRow>& rows, std::size_t worst) {
  Json root{{"version", results_version}, {"rldp", RLDP_VERSION}, {"survey", Json::array()}};
  for (const AlgorithmSurvey& own : survey(rows))
    root["survey"].push_back(survey_object(own, worst));
  root["warnings"] = warnings_of(rows);
  return json_text(root, 2) + "\n";
}

}  // namespace rldp::lab
