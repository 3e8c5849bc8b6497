#pragma once

#include <array>
#include <cstdint>
#include <string_view>

namespace rldp::daemon {

/// What the daemon counts beside the engine's Stats.
struct Counts {
  std::uint64_t link_waits = 0;
  std::uint64_t link_send_errors = 0;
  std::uint64_t link_receive_drops = 0;
  std::uint64_t frames_ignored = 0;
  std::uint64_t clients_refused = 0;
  std::uint64_t clients_evicted = 0;
  std::uint64_t requests_refused = 0;
  std::uint64_t events_missed = 0;
  std::uint64_t tunnel_packets_sent = 0;
  std::uint64_t tunnel_packets_delivered = 0;
  std::uint64_t tunnel_packets_dropped = 0;
  std::uint64_t tunnel_packets_overflowed = 0;
  std::uint64_t tunnel_packets_expired = 0;
  std::uint64_t tunnel_packets_incomplete = 0;
  std::uint64_t tunnel_packets_kept_local = 0;
  std::uint64_t tunnel_packets_left_to_gateway = 0;
  std::uint64_t tunnel_packets_looped = 0;
};

struct Count {
  std::string_view name;
  std::uint64_t Counts::*value;
  std::string_view meaning;
};

inline constexpr auto all_counts = std::to_array<Count>({
    {"link_waits", &Counts::link_waits, "Times that an interface had no room for a frame"},
    {"link_send_errors", &Counts::link_send_errors, "Frames that an interface did not take"},
    {"link_receive_drops", &Counts::link_receive_drops, "Frames lost as rldpd read too slowly"},
    {"frames_ignored", &Counts::frames_ignored, "Frames from addresses that a client masks"},
    {"clients_refused", &Counts::clients_refused, "Connections beyond the limit"},
    {"clients_evicted", &Counts::clients_evicted, "Stalled clients cut off to free memory"},
    {"requests_refused", &Counts::requests_refused, "Requests answered with an error"},
    {"events_missed", &Counts::events_missed, "Messages that slow subscribers missed"},
    {"tunnel_packets_sent", &Counts::tunnel_packets_sent, "Packets taken from the tunnel"},
    {"tunnel_packets_delivered", &Counts::tunnel_packets_delivered, "Packets given to the tunnel"},
    {"tunnel_packets_dropped", &Counts::tunnel_packets_dropped, "Packets the tunnel cannot carry"},
    {"tunnel_packets_overflowed", &Counts::tunnel_packets_overflowed,
     "Packets dropped from flows that sent more than the air carries"},
    {"tunnel_packets_expired", &Counts::tunnel_packets_expired,
     "Packets that outlived --tun-lifetime in the tunnel"},
    {"tunnel_packets_incomplete", &Counts::tunnel_packets_incomplete,
     "Fragments of datagrams that never became whole"},
    {"tunnel_packets_kept_local", &Counts::tunnel_packets_kept_local,
     "DHCP and router discovery packets kept to their LAN"},
    {"tunnel_packets_left_to_gateway", &Counts::tunnel_packets_left_to_gateway,
     "Packets left to another node on the same LAN"},
    {"tunnel_packets_looped", &Counts::tunnel_packets_looped,
     "Packets that came back to a bridged tunnel"},
});

}  // namespace rldp::daemon
