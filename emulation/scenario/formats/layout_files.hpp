#pragma once

// Readers of other programs' topology and movement files. Each throws TextError.

#include <map>

#include "emulation/scenario/scenario.hpp"
#include "emulation/system/json_node.hpp"

namespace rldp::lab {

/// A layout as a file gave it.
struct LayoutReading {
  Layout layout;
  std::string format;
  /// What had to be decided in reading it, each a sentence.
  std::vector<std::string> notes;
  /// The file's ids, where nodes have other names.
  std::map<std::string, NodeIndex> ids;
};

/// meshnet-lab JSON or NetJSON. If any types are given, links of other types are left out.
LayoutReading read_graph(const JsonNode& root, const std::vector<std::string>& link_types = {});
/// From setdest, SUMO, CORE or BonnMotion's export. It looks like Tcl, and is never run.
LayoutReading read_ns2(std::string_view text);
LayoutReading read_bonnmotion(std::string_view text);

}  // namespace rldp::lab
