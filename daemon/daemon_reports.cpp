// The daemon's reports, which draw on all of its parts.

#include <algorithm>

#include "daemon/api/measurement_report.hpp"
#include "daemon/api/overview_reports.hpp"
#include "daemon/daemon.hpp"

namespace rldp::daemon {
namespace {

/// For this long after a start, the nodes that are remembered may yet be heard of.
constexpr Duration joining_time = std::chrono::seconds(10);

}  // namespace

std::string Daemon::report(const ReportRequest& request, Time now) {
  if (request.report == Report::status) return status_report(now);
  if (request.report == Report::traffic) return traffic_report(now);
  if (request.report == Report::neighbors) {
    return neighbors_json(neighbors(now), interfaces(now), now);
  }
  if (request.report == Report::generations) return generations_json(engine_.generations(), now);
  if (request.report == Report::measurement) {
    std::vector<std::string> names;
    for (const Interface& interface : interfaces_.interfaces()) names.push_back(interface.name());
    return measurement_json(request.measurement, names);
  }
  interfaces_.count_drops();
  return stats_json(engine_.stats(), counts_, interfaces(now), request.describe);
}

std::string Daemon::status_report(Time now) const {
  Status whole = status(now);
  std::vector<KnownNode> nodes = service_.nodes().list();
  if (now - started_ < joining_time)
    std::erase_if(nodes, [](const KnownNode& known) { return !known.is_reachable; });
  std::ranges::move(warnings_about(nodes), std::back_inserter(whole.warnings));
  return status_json(whole);
}

std::string Daemon::traffic_report(Time now) const {
  double fastest = 0;
  for (const InterfaceReport& air : engine_.interfaces(now)) fastest = std::max(fastest, air.rate);
  return traffic_json(traffic_.rows(now), fastest / 1e6);
}

Status Daemon::status(Time now) const {
  Status status{.name = settings_.name,
                .node = engine_.id(),
                .mode = settings_.mode,
                .uptime = now - started_,
                .now = now,
                .memory = settings_.memory,
                .keys = key_count_,
                .clients = service_.sessions().size(),
                .tun = settings_.tun,
                .join = settings_.network,
                .interfaces = interfaces(now),
                .warnings = key_warnings_,
                .network = engine_.network(now),
                .has_all_options = engine_.has_all_options(),
                .state = keeper_.report()};
  for (const NeighborReport& neighbor : engine_.neighbors(now)) {
    status.neighbors += neighbor.state == LinkState::two_way;
  }
  for (const Interface& interface : interfaces_.interfaces()) {
    const auto& warnings = interface.warnings();
    status.warnings.insert(status.warnings.end(), warnings.begin(), warnings.end());
  }
  for (const InterfaceStatus& interface : status.interfaces) {
    if (!interface.air || !interface.air->ignores_rate) continue;
    status.warnings.push_back(to_string(radio::ignored_rate(interface.name)));
  }
  const auto& sessions = service_.sessions();
  if (std::any_of(sessions.begin(), sessions.end(), [](auto& s) { return !s.ignored.empty(); })) {
    status.warnings.emplace_back("a client masks some links, until it disconnects");
  }
  if (tunnel_) {
    const TunnelReport& tunnel = status.tunnel.emplace(tunnel_->report(now));
    status.warnings.insert(status.warnings.end(), tunnel.warnings.begin(), tunnel.warnings.end());
  }
  return status;
}

std::vector<InterfaceStatus> Daemon::interfaces(Time now) const {
  std::vector<InterfaceStatus> interfaces;
  for (const Interface& interface : interfaces_.interfaces()) {
    const radio::Device& link = interface.link();
    interfaces.push_back({interface.name(), to_string(interface.condition()),
                          link.index != 0 ? std::optional(link.address) : std::nullopt, link.mtu,
                          interface.problem(), interface.radio()});
  }
  for (const InterfaceReport& air : engine_.interfaces(now)) {
    if (air.interface < interfaces.size()) interfaces[air.interface].air = air;
  }
  return interfaces;
}

std::vector<NeighborStatus> Daemon::neighbors(Time now) const {
  const auto interfaces = interfaces_.interfaces();
  std::vector<NeighborStatus> neighbors;
  for (const NeighborReport& report : engine_.neighbors(now)) {
    const Interface& interface = interfaces.at(report.port.interface);
    neighbors.push_back(
        {report, interface.name(), interface.signal_of(report.port.sender_address)});
  }
  return neighbors;
}

}  // namespace rldp::daemon
