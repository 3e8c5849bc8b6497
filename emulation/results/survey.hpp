#pragma once

// Many scenarios summed up for each algorithm, beside flooding on the same scenarios and seeds.

#include "emulation/results/summary.hpp"

namespace rldp::lab {

inline constexpr std::string_view survey_baseline = "flood";

/// One flow of one run. What stands for flooding is not a number if that was not run.
struct SurveyedFlow {
  std::string scenario;
  std::uint64_t seed = 0;
  std::string flow;
  /// The share of the offered pairs that were delivered by the flow's deadline.
  double in_time = 0;
  double flood_in_time = 0;
  double air_busy = 0;
};

/// What one run took for each message, and what flooding did.
struct SurveyedRun {
  std::string scenario;
  std::uint64_t seed = 0;
  double airtime_ms = 0;
  double flood_airtime_ms = 0;
};

/// All runs of one algorithm on one medium. Each flow counts once, however many messages it had.
struct AlgorithmSurvey {
  std::string algorithm;
  std::string medium;
  std::vector<SurveyedRun> runs;
  /// The worst first.
  std::vector<SurveyedFlow> flows;
  /// These are not among `flows`: they offered nothing to a node that had a path.
  std::size_t flows_left_out = 0;

  /// Shares of the flows.
  double with_99_percent() const;
  double under_95_percent() const;
  double served_better_by_flood() const;
  double median_airtime_against_flood() const;
  std::span<const SurveyedFlow> worst(std::size_t count) const;
};

/// In the order in which each first appears.
std::vector<AlgorithmSurvey> survey(const std::vector<SummaryRow>& rows);

}  // namespace rldp::lab
