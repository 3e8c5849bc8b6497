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
  /// What may stand in place of a number, apart by spaces. They have the values -1, -2 and so on.
  /// If `most` is 0, nothing else may.
  std::string_view words;
};

std::span<const Parameter> parameters();

/// The value of a word or a number, or nothing if the parameter takes no such text.
std::optional<double> parse_value(const Parameter& parameter, std::string_view text);
/// What the parameter takes, as "a number from 0 to 1".
std::string allowed_values(const Parameter& parameter);
/// The word or the number.
std::string value_text(std::string_view name, double value);

/// These throw std::runtime_error for an unknown name, a value out of range, or a parameter that
/// the scenario's layout lacks.
const Parameter& find_parameter(std::string_view name);
double checked_value(const Parameter& parameter, double value);
void set_parameter(Scenario& scenario, std::string_view name, double value);

}  // namespace rldp::lab
