#pragma once

#include <filesystem>
#include <functional>

#include "emulation/scenario/formats/layout_files.hpp"

namespace rldp::lab {

inline constexpr int scenario_version = 1;

/// A scenario, and how its file was read.
struct ScenarioReading {
  Scenario scenario;
  std::string format;
  std::vector<std::string> notes;
};

/// A built-in scenario, a scenario file, or a topology or movement file with the default traffic.
/// Files are told apart by their content. Throws std::runtime_error with the file, line and cause.
ScenarioReading load_scenario(const std::string& name_or_path);

/// Reads the file that a scenario names as its layout.
using LayoutLoader = std::function<LayoutReading(const std::string& path,
                                                 const std::vector<std::string>& link_types)>;

/// These throw TextError. Without a loader, the scenario may name no file.
ScenarioReading read_scenario(const std::string& text, const LayoutLoader& loader = {});
ScenarioReading read_scenario_json(const JsonNode& root, const LayoutLoader& loader = {});

/// A word or a number for the parameter that the node's key names. Throws TextError.
double parameter_value(const JsonNode& node);

/// One line that names no other file, and reads back as the same scenario.
std::string scenario_json(const Scenario& scenario);

}  // namespace rldp::lab
