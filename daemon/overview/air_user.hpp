#pragma once

#include <optional>
#include <string>

#include "protocol/wire/packet.hpp"

namespace rldp::daemon {

/// What the air is used for. The last four have no source.
enum class TrafficKind : std::uint8_t {
  messages,
  tunnel,
  files,
  /// The data of kept messages, for a node that has missed them.
  kept,
  /// Pings, and receipts that found no way.
  control,
  hellos,
  /// Frames with only requests, adverts and the like.
  mending,
  /// Frames with only notes: of stores, rates and pings.
  notes,
  /// Rows of which nothing is known, and users that the table has no room for.
  other,
};

std::string_view to_string(TrafficKind kind);

/// One source's topic, one of its multicast flows, or a part of the protocol's upkeep.
struct AirUser {
  TrafficKind kind = TrafficKind::other;
  NodeId node{};
  std::string source;
  std::string topic;
  /// Of the tunnel: the destination's address and, for UDP, its port.
  std::string group;
  std::uint16_t port = 0;
};

/// Of a whole message or a manifest. Nothing for a later IP fragment, which has no port.
std::optional<AirUser> user_of(const wire::Packet& packet);

}  // namespace rldp::daemon
