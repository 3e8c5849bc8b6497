#pragma once

// What an Ethernet frame is, and whether it crosses the network.

#include <array>
#include <compare>
#include <optional>

#include "protocol/base/bytes.hpp"
#include "protocol/base/message_options.hpp"

namespace rldp::daemon {

/// A VLAN tag's type and id, as its four bytes read without their priority. Zero for none.
enum class VlanTag : std::uint32_t {};

/// Gateways announce themselves by this IP protocol, which RFC 3692 keeps for experiments.
inline constexpr std::uint8_t announcement_protocol = 253;
/// Likewise RFC 4727 keeps this group. As it is link-local, snooping switches flood it.
inline constexpr std::array<std::uint8_t, 4> announcement_group{224, 0, 0, 254};

/// Who sends to whom: what all fragments of a datagram show.
struct Endpoints {
  std::array<VlanTag, 2> vlans{};
  std::array<std::uint8_t, 6> station{};
  /// The source's IP address, and then the destination's.
  std::array<std::uint8_t, 32> addresses{};

  friend std::strong_ordering operator<=>(const Endpoints&, const Endpoints&) = default;
};

/// The packets that are queued together and kept in order: those of one socket to one group.
struct FlowKey {
  Endpoints endpoints;
  std::uint8_t protocol = 0;
  std::uint32_t ports = 0;
  /// What the DSCP asks for.
  Priority marked = Priority::normal;

  friend std::strong_ordering operator<=>(const FlowKey&, const FlowKey&) = default;
};

enum class PacketPurpose : std::uint8_t {
  data,
  dhcp,
  router_discovery,
  /// Group membership and neighbour discovery. Nothing far away would act on them, and they would
  /// keep an idle network busy.
  housekeeping,
  announcement,
};

struct IpFragment {
  std::uint32_t datagram = 0;
  std::size_t offset = 0;
  std::size_t bytes = 0;
  bool last = false;
};

/// Of a fragment other than the first, the ports are zero and the purpose is mostly `data`.
struct PacketFacts {
  bool to_group = false;
  bool is_ipv6 = false;
  PacketPurpose purpose = PacketPurpose::data;
  FlowKey flow;
  std::optional<IpFragment> fragment;
  /// Where in the frame the IP packet begins, its payload does, and the link's padding does.
  std::size_t packet_at = 0;
  std::size_t payload_at = 0;
  std::size_t padding_at = 0;
};

/// Nothing unless the frame is IPv4 or IPv6, under at most two VLAN tags, with whole headers.
std::optional<PacketFacts> read_packet(ByteView frame);

/// Decides alike for both directions, so that a node is safe whatever the others are set to.
struct CrossingRules {
  bool bridged = false;
  /// The user wants hosts to be configured across the network.
  bool dhcp = false;

  bool allow(const PacketFacts& packet) const;
};

}  // namespace rldp::daemon
