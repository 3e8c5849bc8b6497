#include "daemon/overview/air_user.hpp"

#include <arpa/inet.h>

#include <array>

#include "daemon/tunnel/packets.hpp"

namespace rldp::daemon {
namespace {

constexpr std::size_t longest_tunnel_frame = 65536;

std::string destination_of(const PacketFacts& facts) {
  std::array<char, INET6_ADDRSTRLEN> text{};
  const std::uint8_t* address = facts.flow.endpoints.addresses.data() + (facts.is_ipv6 ? 16 : 4);
  ::inet_ntop(facts.is_ipv6 ? AF_INET6 : AF_INET, address, text.data(), text.size());
  return text.data();
}

std::optional<PacketFacts> read_headers(const wire::Packet& packet) {
  if (packet.kind == wire::PacketKind::whole) return read_packet(packet.data);
  // A manifest has the headers, whose reader expects the rest behind them.
  Bytes frame = to_bytes(packet.data);
  frame.resize(std::min(packet.total_bytes, longest_tunnel_frame));
  return read_packet(frame);
}

}  // namespace

std::string_view to_string(TrafficKind kind) {
  constexpr auto names = std::to_array<std::string_view>(
      {"messages", "tunnel", "files", "kept", "control", "hellos", "mending", "notes", "other"});
  return names.at(static_cast<std::size_t>(kind));
}

std::optional<AirUser> user_of(const wire::Packet& packet) {
  AirUser user{TrafficKind::control, packet.node, std::string(packet.source)};
  if (packet.channel == Channel::application) {
    user.kind = TrafficKind::messages;
    user.topic = packet.topic;
  } else if (packet.channel == Channel::files) {
    user.kind = TrafficKind::files;
  } else if (packet.channel == Channel::store) {
    user.kind = TrafficKind::kept;
  } else if (packet.channel == Channel::tunnel) {
    user.kind = TrafficKind::tunnel;
    if (const auto facts = read_headers(packet)) {
      if (facts->fragment && facts->fragment->offset != 0) return std::nullopt;
      user.group = destination_of(*facts);
      user.port = static_cast<std::uint16_t>(facts->flow.ports);
    }
  }
  return user;
}

}  // namespace rldp::daemon
