#pragma once

// A results folder keeps each record as runs/KEY.json, and each task that was handed out as a
// command as tasks/KEY.json. Nothing else is shared, so any number of machines may fill one.

#include <filesystem>
#include <optional>

#include "emulation/media/task/task.hpp"

namespace rldp::lab {

/// Throws std::runtime_error if it cannot be written to.
void prepare_folder(const std::filesystem::path& folder);

void save_record(const std::filesystem::path& folder, const Record& record);
/// None if it is missing or damaged.
std::optional<RunResult> saved_result(const std::filesystem::path& folder, const Task& task);

/// Saves the task, and returns the shell command that runs it into this folder.
std::string hand_out(const std::filesystem::path& folder, const Task& task);

struct Gathered {
  /// Each run once, in order of scenario, settings, medium, algorithm and seed.
  std::vector<Record> records;
  /// Tasks that were handed out and have no record in any of the folders.
  std::size_t missing = 0;
  /// Records left out because an earlier folder has the same run from another build.
  std::size_t outranked = 0;
};

Gathered gather(const std::vector<std::filesystem::path>& folders);

}  // namespace rldp::lab
