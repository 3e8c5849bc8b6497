#pragma once

#include <optional>
#include <span>
#include <string_view>

#include "protocol/algorithms/factory.hpp"

namespace rldp::lab {

/// The one number by which a rival is tuned.
struct Knob {
  std::string_view meaning;
  double usual = 0;
  double most = 0;
};

/// An algorithm that runs only in simulation.
struct Rival {
  std::string_view name;
  /// Rebuilt from the paper's description, and not its authors' code.
  bool is_reconstruction = false;
  std::optional<Knob> knob;
  /// Called once for each run, whose nodes may share state through the factory.
  AlgorithmFactory (*make)(double setting) = nullptr;
};

std::span<const Rival> rivals();

/// Takes NAME, or NAME:SETTING as in "gossip:0.7". Nothing if there is no such rival. Throws
/// std::runtime_error if the setting does not suit it.
std::optional<AlgorithmFactory> find_rival(std::string_view name);

}  // namespace rldp::lab
