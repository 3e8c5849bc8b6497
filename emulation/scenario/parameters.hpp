#pragma once

#include <span>

#include "emulation/scenario/scenario.hpp"

namespace rldp::lab {

/// A number in a scenario that a file, a flag or a sweep can set.
struct Parameter {
  /// The key in a file. Its flag has dashes for the underscores.
  std::string_view name;
  /// Fit for the axis of a plot.
  std::string_view meaning;
  double least = 0;
  double most = 0;
  bool whole = false;
  void (*apply)(Scenario&, double) = nullptr;
};

std::span<const Parameter> parameters();

/// These throw std::runtime_error for an unknown name, a value out of range, or a parameter that
/// the scenario's layout lacks.
const Parameter& find_parameter(std::string_view name);
double checked_value(const Parameter& parameter, double value);
void set_parameter(Scenario& scenario, std::string_view name, double value);

}  // namespace rldp::lab
