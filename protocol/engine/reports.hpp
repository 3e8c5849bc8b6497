#pragma once

// What the engine tells about itself, for people and their tools.

#include <optional>
#include <string>
#include <vector>

#include "protocol/algorithms/generation_report.hpp"
#include "protocol/base/ids.hpp"
#include "protocol/base/time.hpp"
#include "protocol/link/port.hpp"

namespace rldp {

enum class LinkState : std::uint8_t {
  /// Heard, but it has never answered: it does not hear us, or it is a recording.
  unproven,
  /// Proven live, but it has stopped hearing us.
  one_way,
  two_way,
};

struct NeighborReport {
  NodeId node{};
  std::string name;
  Port port;
  LinkState state = LinkState::unproven;
  /// The share of its frames that we hear, and of ours that it hears.
  double quality_in = 0;
  double quality_out = 0;
  Time last_heard;
  /// Nodes two hops away that it reaches, and those that no other neighbour does.
  std::size_t reaches = 0;
  std::size_t reaches_alone = 0;
  /// Whether a message of our own would name it as a relay now.
  bool relay = false;
  /// It runs version 0.1, which knows no options.
  bool outdated = false;
};

struct HandoverReport {
  /// When nothing is gained by staying any longer, as things stand.
  Time done_at;
  /// Messages that have not wholly gone out, and those that went while no neighbour heard us.
  std::size_t unsent = 0;
  std::size_t unheard = 0;
};

struct OutdatedNode {
  NodeId node{};
  std::string name;
};

struct NetworkReport {
  /// Some of the nodes, near or far, that run version 0.1 and so hold the others back.
  std::vector<OutdatedNode> outdated;
  /// Some of those that run version 0.2, beside which every message goes to every node.
  std::vector<OutdatedNode> older;
  /// More nodes are in range than the table of neighbours holds.
  bool crowded = false;
};

}  // namespace rldp
