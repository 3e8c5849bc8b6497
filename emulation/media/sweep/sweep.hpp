#pragma once

#include <filesystem>

#include "emulation/media/task/task.hpp"

namespace rldp::lab {

inline constexpr std::size_t max_tasks = 100'000;

/// The values that one parameter takes.
struct Axis {
  std::string parameter;
  std::vector<double> values;
};

/// Every combination of its scenarios, the values of its axes, its algorithms and its seeds.
struct Sweep {
  std::vector<Scenario> scenarios;
  std::vector<Axis> axes;
  std::vector<std::string> algorithms;
  std::string medium = "sim";
  MediumOptions options;
  std::uint64_t first_seed = 1;
  std::size_t runs = 1;
  /// As in a Job, for the first seed alone.
  std::string follow;
};

/// Throws std::runtime_error if any of them could not run, so that none is started in vain.
std::vector<Task> plan_tasks(const Sweep& sweep);

/// Which of the records that a folder has already are taken, instead of being run again.
enum class Resume : std::uint8_t { none, this_build, any_build };

struct Execution {
  /// 0 is one for each core, or one in all on real time.
  std::size_t jobs = 0;
  /// If given, each record is saved under it as soon as its run ends.
  std::filesystem::path folder;
  Resume resume = Resume::none;
  /// On standard error.
  bool progress = true;
};

/// The records, in the order of the tasks. If one fails, those under way finish, and it throws.
std::vector<Record> run_tasks(const std::vector<Task>& tasks, const Execution& execution);
/// Runs nothing: prints a shell command for each task that run_tasks() would run into the folder.
void print_commands(const std::vector<Task>& tasks, const Execution& execution);

}  // namespace rldp::lab
