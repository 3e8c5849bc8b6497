#pragma once

#include <span>

#include "emulation/media/task/task.hpp"

namespace rldp::lab {

/// A mean over runs, and half the width of its 95% interval by Student's t. Either is not a number
/// where there are too few samples.
struct Estimate {
  double mean = 0;
  double ci95 = 0;
};

/// Leaves out the samples that are not numbers.
Estimate estimate(std::vector<double> samples);

/// One figure of a run.
struct Metric {
  /// Its key in JSON and CSV.
  std::string_view name;
  /// For people, it is multiplied by `scale`, which gives the unit that the heading names.
  std::string_view heading;
  double scale = 1;
  int decimals = 1;
  double (*of)(const RunResult&) = nullptr;
  /// Frames and airtime are shared among flows, so each flow has only the other figures.
  bool for_each_flow = true;
};

std::span<const Metric> metrics();
const Metric& find_metric(std::string_view name);

/// The runs that differ only in their seed.
struct SummaryRow {
  /// The first run's.
  Task task;
  /// The scenario's name, with a number if another scenario shares it.
  std::string scenario;
  std::vector<std::uint64_t> seeds;
  std::vector<RunResult> runs;

  /// The same runs as if they had only this flow, but for what they cost.
  SummaryRow of_flow(std::size_t flow) const;
  Estimate estimate_of(std::string_view metric) const;
  std::uint64_t total(std::uint64_t RunResult::*count) const;
  double clock_error() const;
  std::optional<double> setting(std::string_view name) const;
  /// The flow that the settings changed, or empty if none was named.
  const std::string& varied_flow() const { return task.job.scenario.varied_flow; }
};

/// In the order in which each first appears.
std::vector<SummaryRow> summarize(const std::vector<Record>& records);

/// A row for each flow of each row.
std::vector<SummaryRow> flow_rows(const std::vector<SummaryRow>& rows);

/// The names of the settings that any row has.
std::vector<std::string> setting_names(const std::vector<SummaryRow>& rows);
/// What sets this row apart from the others, leaving one setting aside. It names the algorithm.
std::string label_of(const SummaryRow& row, const std::vector<SummaryRow>& rows,
                     std::string_view aside = "");
/// Whether any run had a wrong or a repeated delivery.
bool any_false_delivery(const std::vector<SummaryRow>& rows);
/// Of all runs, each once, with wrong or repeated deliveries first.
std::vector<std::string> warnings_of(const std::vector<SummaryRow>& rows);

}  // namespace rldp::lab
