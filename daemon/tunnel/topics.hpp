#pragma once

// A message of the tunnel holds one Ethernet frame, and all else is in its topic. Version 0.1
// sends an empty topic, and reads none.

#include <compare>
#include <string>
#include <string_view>
#include <variant>

#include "protocol/base/ids.hpp"
#include "protocol/base/time.hpp"

namespace rldp::daemon {

/// Which datagram of which of its source's flows a frame belongs to. Both count from 0.
struct FlowPlace {
  std::uint64_t flow = 0;
  std::uint64_t datagram = 0;

  friend std::strong_ordering operator<=>(const FlowPlace&, const FlowPlace&) = default;
};

/// Tells a gateway that the announcement which it made at that time, by its own clock, was heard
/// on the LAN by one that outranks it. The message holds no frame.
struct GatewayEcho {
  NodeId gateway{};
  Time announced;

  friend bool operator==(const GatewayEcho&, const GatewayEcho&) = default;
};

using TunnelTopic = std::variant<std::monostate, FlowPlace, GatewayEcho>;

std::string to_topic(const FlowPlace& place);
std::string to_topic(const GatewayEcho& echo);
/// A kind that is unknown gives the monostate, and bytes at the end are ignored.
TunnelTopic read_topic(std::string_view topic);

}  // namespace rldp::daemon
