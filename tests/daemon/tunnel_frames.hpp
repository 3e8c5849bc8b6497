#pragma once

// Frames as a host would put them into the virtual interface.

#include "daemon/tunnel/datagrams.hpp"
#include "protocol/wire/cursor.hpp"

namespace rldp::daemon {

struct IpSample {
  bool ipv6 = false;
  bool to_group = true;
  std::vector<std::uint32_t> tags;
  std::uint8_t protocol = 17;
  std::uint8_t dscp = 0;
  std::uint16_t source_port = 4000;
  std::uint16_t port = 5000;
  /// The IP id. Every payload also ends in its lower byte.
  std::uint16_t id = 0;
  /// With the transport's header, which begins with the ports.
  std::size_t bytes = 100;

  /// Cut at 1,232 bytes, as an MTU of 1,280 does to IPv6.
  std::vector<Bytes> frames() const {
    constexpr std::size_t most = 1232;
    Bytes payload;
    wire::Writer out(payload);
    out.fixed(source_port);
    out.fixed(port);
    payload.resize(bytes, static_cast<std::uint8_t>(id));
    std::vector<Bytes> cut;
    for (std::size_t offset = 0; offset < bytes; offset += most) {
      cut.push_back(fragment(ByteView(payload).subspan(offset, std::min(most, bytes - offset)),
                             offset, offset + most < bytes));
    }
    return cut;
  }

  Bytes frame() const { return frames().front(); }
  PacketFacts facts() const { return read_packet(frame()).value_or(PacketFacts{}); }
  Datagram datagram(Time born) const { return {facts(), frames(), born}; }

  Bytes fragment(ByteView part, std::size_t offset, bool more) const {
    Bytes bytes_out;
    wire::Writer out(bytes_out);
    out.fixed(to_group ? 0x01005E010203 : 0x020000000002, 6);
    out.fixed(0x020000000001, 6);
    for (const std::uint32_t tag : tags) out.fixed(tag);
    out.fixed(ipv6 ? 0x86DD : 0x0800, 2);
    if (ipv6) {
      const bool is_cut = more || offset > 0;
      out.fixed(6 << 28 | dscp << 22, 4);
      out.fixed(part.size() + (is_cut ? 8 : 0), 2);
      out.fixed(is_cut ? 44 : protocol, 1);
      bytes_out.resize(bytes_out.size() + 33, 1);
      if (is_cut) {
        out.fixed(protocol);
        out.fixed(offset | more, 3);
        out.fixed(id, 4);
      }
    } else {
      out.fixed(0x4500 | dscp << 2, 2);
      out.fixed(20 + part.size(), 2);
      out.fixed(id);
      out.fixed(offset / 8 | (more ? 0x2000U : 0), 2);
      out.fixed(protocol << 16, 4);
      out.fixed(0x0A000001EF010203, 8);
    }
    out.bytes(part);
    return bytes_out;
  }
};

inline constexpr Time tunnel_epoch{std::chrono::hours(1)};

}  // namespace rldp::daemon
