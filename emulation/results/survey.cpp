#include "emulation/results/survey.hpp"

#include <map>

namespace rldp::lab {
namespace {

/// Flooding serves a flow better if it delivers over half a point more.
constexpr double better_by = 0.005;

/// The same for the rows that differ only in their algorithm.
std::string experiment_of(const SummaryRow& row) {
  Task task = row.task;
  task.job = {std::move(task.job.scenario)};
  return task_json(task);
}

double airtime_ms_of(const RunResult* run) {
  return run ? find_metric("airtime_ms_per_message").of(*run) : std::nan("");
}

double in_time_of(const RunResult* run, std::size_t flow) {
  return run ? run->flows[flow].delivered_of_offered() : std::nan("");
}

void add_run(AlgorithmSurvey& own, const SummaryRow& row, std::size_t index,
             const RunResult* flood) {
  const RunResult* run = &row.runs[index];
  const std::uint64_t seed = row.seeds[index];
  own.runs.push_back({row.scenario, seed, airtime_ms_of(run), airtime_ms_of(flood)});
  for (std::size_t flow = 0; flow < run->flows.size(); ++flow) {
    if (std::isnan(in_time_of(run, flow))) {
      ++own.flows_left_out;
      continue;
    }
    own.flows.push_back({row.scenario, seed, row.task.job.scenario.flows[flow].label(),
                         in_time_of(run, flow), in_time_of(flood, flow), run->air_busy});
  }
}

template <typename Holds>
std::uint64_t count_of(const std::vector<SurveyedFlow>& flows, const Holds& holds) {
  return static_cast<std::uint64_t>(std::count_if(flows.begin(), flows.end(), holds));
}

}  // namespace

double AlgorithmSurvey::with_99_percent() const {
  return ratio(count_of(flows, [](const auto& f) { return f.in_time >= 0.99; }), flows.size());
}

double AlgorithmSurvey::under_95_percent() const {
  return ratio(count_of(flows, [](const auto& f) { return f.in_time < 0.95; }), flows.size());
}

double AlgorithmSurvey::served_better_by_flood() const {
  return ratio(
      count_of(flows, [](const auto& f) { return f.flood_in_time > f.in_time + better_by; }),
      count_of(flows, [](const auto& f) { return !std::isnan(f.flood_in_time); }));
}

double AlgorithmSurvey::median_airtime_against_flood() const {
  std::vector<double> ratios;
  for (const SurveyedRun& run : runs) {
    const double against = run.airtime_ms / run.flood_airtime_ms;
    if (std::isfinite(against)) ratios.push_back(against);
  }
  if (ratios.empty()) return std::nan("");
  std::sort(ratios.begin(), ratios.end());
  return (ratios[(ratios.size() - 1) / 2] + ratios[ratios.size() / 2]) / 2;
}

std::span<const SurveyedFlow> AlgorithmSurvey::worst(std::size_t count) const {
  return std::span(flows).first(std::min(count, flows.size()));
}

std::vector<AlgorithmSurvey> survey(const std::vector<SummaryRow>& rows) {
  std::map<std::pair<std::string, std::uint64_t>, const RunResult*> flooded;
  for (const SummaryRow& row : rows) {
    if (row.task.job.algorithm != survey_baseline) continue;
    const std::string experiment = experiment_of(row);
    for (std::size_t i = 0; i < row.runs.size(); ++i) {
      flooded[{experiment, row.seeds[i]}] = &row.runs[i];
    }
  }
  std::vector<AlgorithmSurvey> surveys;
  for (const SummaryRow& row : rows) {
    auto own = std::find_if(surveys.begin(), surveys.end(), [&row](const AlgorithmSurvey& other) {
      return other.algorithm == row.task.job.algorithm && other.medium == row.task.medium;
    });
    if (own == surveys.end()) own = surveys.insert(own, {row.task.job.algorithm, row.task.medium});
    const std::string experiment = experiment_of(row);
    for (std::size_t i = 0; i < row.runs.size(); ++i) {
      add_run(*own, row, i, flooded[{experiment, row.seeds[i]}]);
    }
  }
  for (AlgorithmSurvey& own : surveys) {
    std::stable_sort(own.flows.begin(), own.flows.end(),
                     [](const auto& a, const auto& b) { return a.in_time < b.in_time; });
  }
  return surveys;
}

}  // namespace rldp::lab
