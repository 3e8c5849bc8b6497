#pragma once

// Multicast groups, as pruning knows them: by their MAC address, like a switch.

#include <array>
#include <cstdint>
#include <istream>
#include <optional>
#include <set>
#include <string>

#include "daemon/tunnel/packets.hpp"

namespace rldp::daemon {

using GroupAddress = std::array<std::uint8_t, 6>;

/// Of an IP address of 4 or 16 bytes. Nothing for one that is no group's, or whose packets always
/// go to all: a link-local group, or one that has the same MAC address as such.
std::optional<GroupAddress> prunable_group(ByteView ip_address);
/// Of the packet's destination.
std::optional<GroupAddress> prunable_group(const PacketFacts& facts);

/// The prunable groups that programs have joined on these interfaces, from the text of
/// /proc/net/dev_mcast.
std::set<GroupAddress> joined_groups(std::istream& table, const std::set<std::string>& interfaces);

}  // namespace rldp::daemon
