#include "daemon/tunnel/explanation.hpp"

#include <fmt/format.h>

#include "lib/client/text.hpp"

namespace rldp::daemon {
namespace {

/// How long a loss or a loop is told of.
constexpr Duration news_time = std::chrono::seconds(10);

void explain_port(TunnelReport& report, const TapState& tap, bool dhcp) {
  const std::string& name = report.name;
  const std::string bridge = printable(tap.bridge);
  report.bridge = bridge;
  report.notes.push_back(fmt::format(
      "a port of {}: its LAN's multicast and broadcast cross, VLAN tags and all, but no unicast",
      bridge));
  if (tap.mtu >= bridged_mtu) {
    report.notes.push_back(fmt::format("its MTU is {}, so hosts' full packets cross", tap.mtu));
  } else {
    report.warnings.push_back(
        fmt::format("{0} drops packets over the MTU of {1}, which is {2}; run `ip link set {1} mtu "
                    "{3}`",
                    bridge, name, tap.mtu, bridged_mtu));
  }
  if (tap.groups == TapState::Groups::joined) {
    report.warnings.push_back(
        fmt::format("if {0} snoops, it keeps multicast from {1}; run `bridge link set dev {1} "
                    "mcast_router 2`",
                    bridge, name));
  } else {
    report.notes.emplace_back("it counts as a multicast router, so snooping passes it every group");
  }
  if (!tap.forwarding) {
    report.warnings.push_back(
        fmt::format("{0} does not forward through {1}; bring both up, or wait for spanning tree",
                    bridge, name));
  }
  report.notes.emplace_back(
      dhcp ? "DHCP and router advertisements cross, as --tun-dhcp asks"
           : "DHCP and router advertisements stay on their own LAN; --tun-dhcp lets them cross");
}

void explain_gateway(TunnelReport& report, const Gateway& gateway, const std::string& own_name,
                     Time now) {
  constexpr std::array roles{"listening", "active", "standby"};
  const GatewayRole role = gateway.election().role(now);
  report.role = roles.at(static_cast<std::size_t>(role));
  for (const auto& [node, peer] : gateway.election().peers()) {
    const std::string name = peer.name.empty() ? to_string(node) : printable(peer.name);
    report.gateways.push_back(name);
    const std::string pair = fmt::format(
        "{} and {} are bridged to the same LAN, and {} {}", printable(own_name), name,
        printable(own_name), role == GatewayRole::active ? "carries its packets" : "stands by");
    report.warnings.push_back(
        peer.made ? pair + "; if no spare is wanted, take one of them out of its bridge"
                  : fmt::format("{}; upgrade {}, which does not announce itself there, and may "
                                "drop long packets and let DHCP cross",
                                pair, name));
  }
  if (report.gateways.empty() && now - gateway.looped_at() < news_time) {
    report.warnings.push_back(
        fmt::format("packets come back to {} by another way, so some arrive twice; remove the "
                    "second path between this LAN and the mesh, or let 224.0.0.254 pass on the LAN",
                    report.name));
  }
}

void explain_pruning(TunnelReport& report, const FrameForwarder& forwarder, Time now) {
  if (const auto& heavy = forwarder.heavy_flows()) {
    report.notes.push_back(fmt::format(
        "flows of over 100 kbit/s go only towards their groups' members, as --tun-prune asks; "
        "such flows now: {}",
        heavy->count(now)));
  } else if (forwarder.config().prunes) {
    report.warnings.emplace_back(
        "this mode sends every flow to all nodes; use --mode reliable, or leave out --tun-prune");
  }
  if (const auto& lan = forwarder.joined_groups().lan()) {
    report.notes.emplace_back(
        lan->has_querier(now)
            ? "its LAN has a querier, so pruned flows come only for the groups that hosts report"
            : "it has heard no querier on its LAN, so it asks for pruned flows of every group");
  }
}

}  // namespace

TunnelReport explain(const std::string& name, const TapState& tap, const FrameForwarder& forwarder,
                     Time now) {
  TunnelReport report{.name = printable(name),
                      .mtu = tap.mtu,
                      .lifetime = forwarder.config().lifetime,
                      .waiting_flows = forwarder.queue().waiting_flows(),
                      .waiting_packets = forwarder.queue().waiting_frames()};
  if (now - forwarder.queue().overflowed_at() < news_time) {
    report.warnings.push_back(
        fmt::format("a program sends more into {} than the air carries, and loses packets; slow it "
                    "down, or raise --rate",
                    report.name));
  }
  if (const auto& gateway = forwarder.gateway()) {
    explain_port(report, tap, forwarder.config().dhcp);
    explain_gateway(report, *gateway, forwarder.config().name, now);
  }
  explain_pruning(report, forwarder, now);
  return report;
}

}  // namespace rldp::daemon
