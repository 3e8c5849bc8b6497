#pragma once

#include "emulation/results/summary.hpp"

namespace rldp::lab {

inline constexpr std::size_t paper_runs = 20;
inline constexpr double paper_seconds = 900;

/// How much of the paper's evaluation to run. The default takes well under an hour on two cores.
struct EvaluationScale {
  /// The paper's runs, seconds and sizes of network, unless `runs` or `seconds` is given.
  bool full = false;
  std::optional<std::size_t> runs;
  /// Of traffic, in each run.
  std::optional<double> seconds;
  std::uint64_t first_seed = 1;
  std::string medium = "ns3";
  /// These run in every setting, beside the paper's four systems.
  std::vector<std::string> extra_algorithms;
};

/// One network with its traffic, and what runs on it. Its scenario's name is its own.
struct Setup {
  Scenario scenario;
  std::vector<std::string> algorithms;
  /// The claim about lossless networks needs a medium without collisions.
  bool needs_sim = false;
};

/// Setups that differ in one number.
struct SetupSeries {
  std::string name;
  std::string title;
  std::string x_label;
  /// Each value, and the name of its setup.
  std::vector<std::pair<double, std::string>> points;
};

/// The experiments of the paper's evaluation.
class Evaluation {
 public:
  explicit Evaluation(EvaluationScale scale);

  const std::vector<Setup>& setups() const { return setups_; }
  /// RLDP, its three rivals, and any extra algorithms: those that run in every series.
  const std::vector<std::string>& systems() const { return systems_; }
  const std::vector<SetupSeries>& series() const { return series_; }
  const SetupSeries& series(std::string_view name) const;

  /// Seed by seed. Throws std::runtime_error if any of them could not run.
  std::vector<Task> tasks() const;
  /// How this differs from the paper's own evaluation.
  std::string scale_text() const;

 private:
  std::size_t runs() const;
  double seconds() const;
  Setup& add(const std::string& built_in, const std::string& name);
  void add_sizes(const std::string& density, double degree);
  void add_sources();

  EvaluationScale scale_;
  std::vector<std::string> systems_;
  std::vector<Setup> setups_;
  std::vector<SetupSeries> series_;
};

/// The results of an evaluation, by setup and algorithm.
class Outcomes {
 public:
  explicit Outcomes(const std::vector<Record>& records) : rows_(summarize(records)) {}

  const std::vector<SummaryRow>& rows() const { return rows_; }
  /// The pair was part of the evaluation.
  const SummaryRow& of(std::string_view setup, std::string_view algorithm) const;

 private:
  std::vector<SummaryRow> rows_;
};

}  // namespace rldp::lab
