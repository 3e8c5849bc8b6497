#pragma once

#include <cstdint>
#include <filesystem>

#include "emulation/research/model/analysis.hpp"

namespace rldp::lab {

struct ModelOptions {
  ModelCase model;
  /// Generations played out for each case, and random graphs for each size of square.
  std::size_t trials = 5000;
  std::size_t graphs = 100'000;
  std::uint64_t seed = 1;
  std::filesystem::path folder;
};

/// Prints the paper's analysis beside a Monte Carlo run. Fails if they disagree.
int model_command(const ModelOptions& options);

}  // namespace rldp::lab
