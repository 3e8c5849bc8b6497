#include "daemon/tunnel/lan_frames.hpp"

#include <net/ethernet.h>
#include <netinet/in.h>

#include "protocol/base/limits.hpp"
#include "protocol/wire/cursor.hpp"

namespace rldp::daemon {
namespace {

/// Others may be experimenting with the same protocol and group.
constexpr std::string_view announcement_mark = "rldp";
/// The last byte of 224.0.0.106 and ff02::6a.
constexpr std::uint8_t all_snoopers = 0x6A;

/// Fills in the Internet checksum of `bytes`, which hold zeros at `place`.
void put_checksum(ByteSpan bytes, std::size_t place, ByteView pseudo_header = {}) {
  std::uint32_t sum = 0;
  for (const ByteView part : {pseudo_header, ByteView(bytes)}) {
    for (wire::Reader words(part); !words.empty();) sum += words.fixed<std::uint16_t>();
  }
  while (sum > 0xFFFF) sum = (sum & 0xFFFF) + (sum >> 16);
  bytes[place] = static_cast<std::uint8_t>(~sum >> 8);
  bytes[place + 1] = static_cast<std::uint8_t>(~sum);
}

Bytes ethernet_header(std::uint64_t group, NodeId node, VlanTag vlan, std::uint16_t type) {
  constexpr std::uint8_t locally_administered = 2;
  Bytes frame;
  wire::Writer out(frame);
  out.fixed(group, ETHER_ADDR_LEN);
  out.fixed(locally_administered);
  out.fixed(node, ETHER_ADDR_LEN - 1);
  if (vlan != VlanTag{}) out.fixed(vlan);
  out.fixed(type);
  return frame;
}

/// From 0.0.0.0 to 224.0.0.`group`, for this link alone.
Bytes ipv4_frame(NodeId node, VlanTag vlan, std::uint8_t group, std::uint8_t protocol,
                 ByteView payload) {
  constexpr std::uint32_t router_alert = 0x94040000;
  const std::size_t header_bytes = protocol == IPPROTO_IGMP ? 24 : 20;
  Bytes frame = ethernet_header(0x01005E000000U | group, node, vlan, ETHERTYPE_IP);
  wire::Writer out(frame);
  out.fixed(0x40 | header_bytes / 4, 1);
  out.fixed(0xC0, 1);  // Network control.
  out.fixed(header_bytes + payload.size(), 2);
  out.fixed(0, 4);
  out.fixed(1, 1);
  out.fixed(protocol);
  out.fixed(0, 6);
  out.fixed(0xE0000000U | group);
  if (protocol == IPPROTO_IGMP) out.fixed(router_alert);
  put_checksum(ByteSpan(frame).last(header_bytes), 10);
  out.bytes(payload);
  return frame;
}

Bytes advertisement(std::uint8_t type, ByteView pseudo_header) {
  Bytes message{type, static_cast<std::uint8_t>(advertisement_interval.count()), 0, 0, 0, 0, 0, 0};
  put_checksum(message, 2, pseudo_header);
  return message;
}

Bytes ipv6_advertisement_frame(NodeId node, VlanTag vlan) {
  constexpr std::uint8_t type = 151;
  constexpr std::array<std::uint8_t, 8> router_alert{IPPROTO_ICMPV6, 0, 5, 2, 0, 0, 1, 0};
  constexpr std::size_t message_bytes = 8;
  Bytes pseudo_header;
  wire::Writer pseudo(pseudo_header);
  pseudo.fixed(std::uint64_t{0xFE80} << 48);
  pseudo.fixed(node);
  pseudo.fixed(std::uint64_t{0xFF02} << 48);
  pseudo.fixed(all_snoopers, 8);
  pseudo.fixed(message_bytes, 4);
  pseudo.fixed(IPPROTO_ICMPV6, 4);

  Bytes frame = ethernet_header(0x333300000000U | all_snoopers, node, vlan, ETHERTYPE_IPV6);
  wire::Writer out(frame);
  out.fixed(0x60000000, 4);
  out.fixed(router_alert.size() + message_bytes, 2);
  out.fixed(IPPROTO_HOPOPTS, 1);
  out.fixed(1, 1);
  out.bytes(ByteView(pseudo_header).first(32));
  out.bytes(router_alert);
  out.bytes(advertisement(type, pseudo_header));
  return frame;
}

}  // namespace

Bytes announcement_frame(const Announcement& announcement, VlanTag vlan) {
  Bytes payload;
  wire::Writer out(payload);
  out.bytes(as_bytes(announcement_mark));
  out.fixed(announcement.node);
  out.fixed(announcement.made.time_since_epoch().count());
  out.fixed(announcement.active, 1);
  out.text(std::string_view(announcement.name).substr(0, max_name_bytes));
  return ipv4_frame(announcement.node, vlan, announcement_group.back(), announcement_protocol,
                    payload);
}

std::optional<Announcement> read_announcement(ByteView frame, const PacketFacts& facts) {
  wire::Reader in(frame.subspan(facts.payload_at));
  in.require(as_text(in.bytes(announcement_mark.size())) == announcement_mark);
  Announcement announcement{in.fixed<NodeId>(), Time{Duration{in.fixed<Duration::rep>()}},
                            (in.fixed<std::uint8_t>() & 1) != 0,
                            std::string(in.text(max_name_bytes))};
  if (!in.ok()) return std::nullopt;
  return announcement;
}

std::array<Bytes, 2> advertisement_frames(NodeId node, VlanTag vlan) {
  constexpr std::uint8_t igmp_type = 0x30;
  return {ipv4_frame(node, vlan, all_snoopers, IPPROTO_IGMP, advertisement(igmp_type, {})),
          ipv6_advertisement_frame(node, vlan)};
}

}  // namespace rldp::daemon
