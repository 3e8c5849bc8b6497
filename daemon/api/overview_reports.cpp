#include "daemon/api/overview_reports.hpp"

#include <fmt/format.h>
#include <fmt/ranges.h>

#include <map>

#include "daemon/api/report_json.hpp"
#include "daemon/overview/faults.hpp"

namespace rldp::daemon {
namespace {

std::string some_of(std::vector<std::string> names) {
  constexpr std::size_t most_named = 12;
  const std::size_t count = names.size();
  names.resize(std::min(count, most_named));
  const std::string text = fmt::to_string(fmt::join(names, ", "));
  return count > most_named ? fmt::format("{} and {} more", text, count - most_named) : text;
}

}  // namespace

std::string nodes_json(const std::vector<KnownNode>& nodes, Time now) {
  Json list = Json::array();
  for (const KnownNode& known : nodes) {
    Json warnings = Json::array();
    for (const Fault fault : faults_in(known.description.faults))
      warnings.push_back(warning_of(fault));
    list.push_back({{"name", known.description.name},
                    {"node", to_string(known.description.node)},
                    {"reachable", known.is_reachable},
                    {"last_heard_s", seconds_since(std::min(known.last_heard, now), now)},
                    {"version", known.description.version},
                    {"warnings", warnings}});
  }
  return dump({{"nodes", list}});
}

std::string traffic_json(const std::vector<TrafficRow>& rows, double rate_mbps) {
  Json list = Json::array();
  for (const auto& [user, bytes_per_s, air_share] : rows) {
    list.push_back({{"source", user.source},
                    {"topic", user.topic},
                    {"bytes_per_s", std::round(bytes_per_s)},
                    {"air_share", std::round(air_share * 1e6) / 1e6},
                    {"kind", to_string(user.kind)}});
    if (user.kind < TrafficKind::hellos) list.back()["node"] = to_string(user.node);
    if (!user.group.empty()) list.back().update({{"group", user.group}, {"port", user.port}});
  }
  return dump({{"traffic", list},
               {"window_s", to_seconds(TrafficMeter::window)},
               {"rate_mbps", rounded(rate_mbps)}});
}

std::vector<std::string> warnings_about(const std::vector<KnownNode>& nodes) {
  std::vector<std::string> gone;
  std::map<Fault, std::vector<std::string>> faulty;
  for (const KnownNode& known : nodes) {
    if (!known.is_reachable) {
      gone.push_back(known.description.name);
      continue;
    }
    for (const Fault fault : faults_in(known.description.faults))
      faulty[fault].push_back(known.description.name);
  }
  std::vector<std::string> warnings;
  if (!gone.empty()) {
    warnings.push_back(fmt::format(
        "out of reach: {}; see `rldpctl nodes`, whose --forget drops a node that has left for good",
        some_of(gone)));
  }
  for (const auto& [fault, names] : faulty)
    warnings.push_back(fmt::format("reported by {}: {}", some_of(names), warning_of(fault)));
  return warnings;
}

}  // namespace rldp::daemon
