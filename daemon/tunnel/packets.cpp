#include "daemon/tunnel/packets.hpp"

#include <net/ethernet.h>
#include <netinet/icmp6.h>
#include <netinet/in.h>

#include <algorithm>

#include "protocol/wire/cursor.hpp"

namespace rldp::daemon {
namespace {

/// Voice and network control are high, and the two classes of lower effort are low (RFC 8325).
Priority priority_of(unsigned dscp) {
  constexpr unsigned lower_effort = 1;
  constexpr unsigned class_selector_1 = 8;
  constexpr unsigned class_selector_5 = 40;
  if (dscp == lower_effort || dscp == class_selector_1) return Priority::low;
  return dscp >= class_selector_5 ? Priority::high : Priority::normal;
}

PacketPurpose purpose_of_icmp6(std::uint8_t type) {
  constexpr std::uint8_t mld_version_2_report = 143;
  constexpr std::uint8_t first_of_multicast_routers = 151;
  constexpr std::uint8_t last_of_multicast_routers = 153;
  if (type == ND_ROUTER_SOLICIT || type == ND_ROUTER_ADVERT) return PacketPurpose::router_discovery;
  const bool local = (type >= MLD_LISTENER_QUERY && type <= ND_REDIRECT) ||
                     type == mld_version_2_report ||
                     (type >= first_of_multicast_routers && type <= last_of_multicast_routers);
  return local ? PacketPurpose::housekeeping : PacketPurpose::data;
}

/// Reads a frame from the front, one layer after another.
class FrameReader {
 public:
  explicit FrameReader(ByteView frame) : frame_(frame), in_(frame) {}

  std::optional<PacketFacts> read() {
    const std::uint16_t type = read_ethernet();
    in_.require(type == ETHERTYPE_IP || type == ETHERTYPE_IPV6);
    facts_.is_ipv6 = type == ETHERTYPE_IPV6;
    facts_.is_ipv6 ? read_ipv6() : read_ipv4();
    facts_.payload_at = place();
    if (!is_later_fragment()) read_transport(type == ETHERTYPE_IP);
    return in_.ok() ? std::optional(facts_) : std::nullopt;
  }

 private:
  std::size_t place() const { return frame_.size() - wire::Reader(in_).rest().size(); }
  bool is_later_fragment() const { return facts_.fragment && facts_.fragment->offset != 0; }

  std::uint16_t read_ethernet() {
    constexpr std::uint16_t provider_tag = 0x88A8;
    Endpoints& endpoints = facts_.flow.endpoints;
    facts_.to_group = (in_.fixed<std::uint64_t>(ETHER_ADDR_LEN) >> 40 & 1) != 0;
    std::ranges::copy(in_.bytes(ETHER_ADDR_LEN), endpoints.station.begin());
    auto type = in_.fixed<std::uint16_t>();
    for (VlanTag& tag : endpoints.vlans) {
      if (type != ETHERTYPE_VLAN && type != provider_tag) break;
      tag = VlanTag{std::uint32_t{type} << 16 | (in_.fixed<std::uint32_t>(2) & 0xFFF)};
      type = in_.fixed<std::uint16_t>();
    }
    facts_.packet_at = place();
    return type;
  }

  void end_packet_at(std::size_t place) {
    in_.require(place <= frame_.size());
    facts_.padding_at = place;
  }

  void note_fragment(std::uint32_t datagram, std::size_t offset, bool more) {
    if (offset == 0 && !more) return;
    in_.require(place() < facts_.padding_at);
    facts_.fragment = {datagram, offset, facts_.padding_at - place(), !more};
  }

  void read_ipv4() {
    constexpr std::size_t least_header_bytes = 20;
    FlowKey& flow = facts_.flow;
    const std::size_t header_bytes = (in_.fixed<std::size_t>(1) & 15) * 4;
    flow.marked = priority_of(in_.fixed<unsigned>(1) >> 2);
    const auto total_bytes = in_.fixed<std::size_t>(2);
    const auto id = in_.fixed<std::uint32_t>(2);
    const auto offset_and_flags = in_.fixed<std::size_t>(2);
    in_.bytes(1);
    flow.protocol = in_.fixed<std::uint8_t>();
    in_.bytes(2);
    std::ranges::copy(in_.bytes(8), flow.endpoints.addresses.begin());
    in_.require(header_bytes >= least_header_bytes && total_bytes >= header_bytes);
    in_.bytes(header_bytes - least_header_bytes);
    end_packet_at(facts_.packet_at + total_bytes);
    note_fragment(std::uint32_t{flow.protocol} << 16 | id, (offset_and_flags & 0x1FFF) * 8,
                  (offset_and_flags & 0x2000) != 0);
  }

  void read_ipv6() {
    FlowKey& flow = facts_.flow;
    flow.marked = priority_of(in_.fixed<std::uint32_t>() >> 22 & 63);
    const auto payload_bytes = in_.fixed<std::size_t>(2);
    flow.protocol = in_.fixed<std::uint8_t>();
    in_.bytes(1);
    std::ranges::copy(in_.bytes(32), flow.endpoints.addresses.begin());
    end_packet_at(place() + payload_bytes);
    while (in_.ok() && !is_later_fragment()) {
      const std::uint8_t header = flow.protocol;
      if (header == IPPROTO_FRAGMENT) {
        flow.protocol = in_.fixed<std::uint8_t>();
        const auto offset_and_flags = in_.fixed<std::size_t>(3);
        note_fragment(in_.fixed<std::uint32_t>(), offset_and_flags & 0xFFF8,
                      (offset_and_flags & 1) != 0);
      } else if (header == IPPROTO_HOPOPTS || header == IPPROTO_DSTOPTS ||
                 header == IPPROTO_ROUTING) {
        flow.protocol = in_.fixed<std::uint8_t>();
        in_.bytes(6 + 8 * in_.fixed<std::size_t>(1));
      } else {
        break;
      }
    }
  }

  void read_transport(bool ipv4) {
    FlowKey& flow = facts_.flow;
    if (flow.protocol == IPPROTO_UDP || flow.protocol == IPPROTO_UDPLITE) {
      flow.ports = in_.fixed<std::uint32_t>();
      const std::uint32_t first_dhcp_port = ipv4 ? 67 : 546;
      const std::uint32_t port = flow.ports & 0xFFFF;
      if (port == first_dhcp_port || port == first_dhcp_port + 1) {
        facts_.purpose = PacketPurpose::dhcp;
      }
    } else if (!ipv4 && flow.protocol == IPPROTO_ICMPV6) {
      facts_.purpose = purpose_of_icmp6(in_.fixed<std::uint8_t>());
    } else if (ipv4 && flow.protocol == IPPROTO_IGMP) {
      facts_.purpose = PacketPurpose::housekeeping;
    } else if (ipv4 && flow.protocol == announcement_protocol &&
               std::ranges::equal(ByteView(flow.endpoints.addresses).subspan(4, 4),
                                  announcement_group)) {
      facts_.purpose = PacketPurpose::announcement;
    }
  }

  ByteView frame_;
  wire::Reader in_;
  PacketFacts facts_;
};

}  // namespace

std::optional<PacketFacts> read_packet(ByteView frame) {
  return FrameReader(frame).read();
}

bool CrossingRules::allow(const PacketFacts& packet) const {
  // Offers and advertisements may go to the one host that asked, so for these unicast crosses too.
  if (packet.purpose == PacketPurpose::dhcp) return dhcp || (packet.to_group && !bridged);
  if (packet.purpose == PacketPurpose::router_discovery) return dhcp;
  return packet.purpose == PacketPurpose::data && packet.to_group;
}

}  // namespace rldp::daemon
