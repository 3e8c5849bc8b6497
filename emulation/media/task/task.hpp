#pragma once

#include "emulation/media/trial/run_result.hpp"

namespace rldp::lab {

inline constexpr int results_version = 1;

/// A parameter that was set on top of a scenario.
struct Override {
  std::string name;
  /// Below 0 it stands for a word: see Parameter.
  double value = 0;

  friend bool operator==(const Override&, const Override&) = default;
};

struct MediumOptions {
  /// For netns: "netem" or "nftables", or empty for the best that the kernel has.
  std::string loss_by;
  std::string pcap;
  /// For hosts: the file that lists them, the command that reaches one, and whether each ignores
  /// those that the layout puts out of its range.
  std::string hosts_file;
  std::string ssh;
  bool mask = false;
};

/// A job, and where to run it. Its settings only label it: they are already in its scenario.
struct Task {
  Job job;
  std::string medium = "sim";
  std::vector<Override> settings;
  MediumOptions options;
};

/// A finished task. Its JSON is enough to run it again.
struct Record {
  Task task;
  RunResult result;
};

std::string task_json(const Task& task);
std::string record_json(const Record& record);
/// These throw TextError. A record also reads as its task.
Task parse_task(const std::string& text);
Record parse_record(const std::string& text);

}  // namespace rldp::lab
