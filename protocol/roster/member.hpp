#pragma once

#include <cstdint>
#include <string>

#include "protocol/base/ids.hpp"
#include "protocol/base/time.hpp"

namespace rldp {

/// What is wrong at a node, one bit for each thing. Hosts give the bits their meanings.
using Faults = std::uint32_t;

/// What a node says of itself. The texts are another node's bytes, and not safe to print.
struct NodeDescription {
  NodeId node{};
  std::string name;
  std::string version;
  Faults faults = 0;

  friend bool operator==(const NodeDescription&, const NodeDescription&) = default;
};

/// Another node that is in the network, or has just left it.
struct NetworkMember {
  NodeDescription description;
  bool is_reachable = false;
  /// Exact for a neighbour. A far node counts as heard for as long as it answers roll calls.
  Time last_heard;
};

inline constexpr std::size_t max_members = 1024;

}  // namespace rldp
