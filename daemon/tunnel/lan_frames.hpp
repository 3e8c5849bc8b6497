#pragma once

// The frames that a gateway makes itself, for its LAN. Their sender is an address derived from the
// node's id, since a bridge complains of one of its own that comes in at a port.

#include <array>

#include "daemon/tunnel/election.hpp"
#include "daemon/tunnel/packets.hpp"

namespace rldp::daemon {

Bytes announcement_frame(const Announcement& announcement, VlanTag vlan);
/// Takes a frame whose purpose is `announcement`.
std::optional<Announcement> read_announcement(ByteView frame, const PacketFacts& facts);

inline constexpr std::chrono::seconds advertisement_interval{20};

/// Multicast router advertisements (RFC 4286) for IPv4 and IPv6. A snooping switch that hears them
/// sends every group our way. They say nothing to hosts.
std::array<Bytes, 2> advertisement_frames(NodeId node, VlanTag vlan);

}  // namespace rldp::daemon
