#pragma once

#include <filesystem>

#include "emulation/research/paper/evaluation.hpp"

namespace rldp::lab {

struct PaperOptions {
  EvaluationScale scale;
  std::filesystem::path folder = "paper-results";
  std::size_t jobs = 0;
  /// Prints a command for each run still to do, and runs none.
  bool commands = false;
};

/// Runs what the folder lacks of the paper's evaluation, judges its claims and draws its plots.
int paper_command(const PaperOptions& options);

}  // namespace rldp::lab
