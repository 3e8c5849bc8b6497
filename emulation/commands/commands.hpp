#pragma once

// The subcommands, apart from the parsing of their flags. Each returns the exit status, and throws
// std::runtime_error with a message for the user.

#include "emulation/media/sweep/sweep.hpp"
#include "emulation/results/summary.hpp"
#include "emulation/scenario/drawn.hpp"

namespace rldp::lab {

struct OutputOptions {
  std::filesystem::path folder;
  bool json = false;
  bool counters = false;
  /// Sums up all runs of each algorithm, in place of a row for each scenario.
  bool survey = false;
  std::size_t worst_flows = 10;
};

struct RunOptions {
  std::vector<std::string> scenarios;
  /// If any, the scenarios' other flows are left out.
  std::vector<std::string> flows;
  /// If given, the one flow that the sweep's axes change.
  std::string varied_flow;
  /// All but its scenarios.
  Sweep sweep{.algorithms = {"reliable"}};
  std::size_t jobs = 0;
  Resume resume = Resume::none;
  /// Prints a command for each run, and runs none.
  bool commands = false;
  OutputOptions output;
};

void refuse_repeats(const std::vector<std::string>& names);
/// Loads the scenarios, says on standard error how they were read, and plans the runs.
std::vector<Task> tasks_for(const RunOptions& options);
/// Prints the results, and writes their files. Fails if a delivery was wrong or repeated.
int present(const std::vector<SummaryRow>& rows, const OutputOptions& output);

/// Runs the tasks and presents them, or only prints their commands.
int carry_out(const std::vector<Task>& tasks, const RunOptions& options);

int run_command(const RunOptions& options);
/// These draw a scenario for each of the sweep's seeds. The first prints or writes them.
int draw_command(Family family, const RunOptions& options);
int survey_command(Family family, RunOptions options);
int job_command(const std::string& task_file, const std::filesystem::path& folder);
int merge_command(const std::vector<std::filesystem::path>& folders, OutputOptions output);
/// Prints how well the beliefs of `reliable` match what neighbours really hold, on the simulator.
int beliefs_command(const RunOptions& options);
int list_command();
int inspect_command(const std::string& name_or_path, bool json);

/// Measures the ofdm radio against theory. Fails if they are more than 5% apart.
int radio_command(const std::filesystem::path& folder);

int demo_command(std::filesystem::path folder);

struct HoldOptions {
  /// Whether the scenario's flows are sent.
  bool traffic = false;
  std::vector<std::string> daemon_flags;
};

int hold_command(RunOptions options, const HoldOptions& hold);

struct CalibrateOptions {
  LinkModel link{.loss = 0.2, .delay = {}};
  std::string loss_by;
  bool json = false;
};

/// Fails if the links of the netns medium do not lose what they were asked to.
int calibrate_command(const CalibrateOptions& options);

}  // namespace rldp::lab
