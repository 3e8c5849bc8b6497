#include "daemon/api/reports.hpp"

#include <fmt/format.h>

#include <algorithm>

#include "daemon/api/report_json.hpp"
#include "daemon/overview/faults.hpp"
#include "protocol/base/lists.hpp"
#include "protocol/coding/field.hpp"

namespace rldp::daemon {
namespace {

/// Raised when a field or an op changes its meaning. New ones may appear at any time.
constexpr int socket_version = 1;
/// Keeps a topology within one line, whatever other nodes claim.
constexpr std::size_t max_topology_links = 65536;

Json radio_json(const radio::RadioState& radio) {
  Json object{{"type", to_string(radio.type)}};
  if (radio.ssid) object["ssid"] = *radio.ssid;
  if (radio.frequency_mhz) object["frequency_mhz"] = *radio.frequency_mhz;
  if (radio.bssid) object["bssid"] = radio::to_string(*radio.bssid);
  if (radio.power_saving) object["power_saving"] = *radio.power_saving;
  if (radio.mesh_forwarding) object["mesh_forwarding"] = *radio.mesh_forwarding;
  return object;
}

Json air_json(const InterfaceReport& air) {
  return {{"rate_mbps", rounded(air.rate / 1e6)},
          {"rate_reason", air.rate_reason},
          {"unicast", air.sends_unicast},
          {"air_busy", rounded(air.air_busy)},
          {"idle", air.is_idle}};
}

Json air_json(const std::vector<InterfaceStatus>& interfaces) {
  Json list = Json::array();
  for (const InterfaceStatus& interface : interfaces) {
    if (!interface.air) continue;
    list.push_back({{"name", interface.name}});
    list.back().update(air_json(*interface.air));
  }
  return list;
}

/// Lists the nodes of an earlier version under `field`, and warns of what they do to the network.
void add_earlier_version(Json& status, const char* field, const std::vector<OutdatedNode>& nodes,
                         std::string_view version, std::string_view effect) {
  constexpr std::size_t most_named = 8;
  status[field] = Json::array();
  if (nodes.empty()) return;
  for (const auto& [node, name] : nodes) {
    status[field].push_back({{"node", to_string(node)}, {"name", name}});
  }
  std::string names;
  for (const auto& [node, name] : std::span(nodes).first(std::min(nodes.size(), most_named))) {
    names += fmt::format("{}{}#{:.4}", names.empty() ? "" : ", ", name, to_string(node));
  }
  if (nodes.size() > most_named) names += " and more";
  status["warnings"].push_back(fmt::format("version {} runs on {}, which {}; upgrade {}", version,
                                           names, effect,
                                           nodes.size() == 1 ? "that node" : "those nodes"));
}

Json features_json(const Status& status) {
  Json features{"lifetime", "priority", "latest", "clock", "nodes", "traffic"};
  if (!status.has_all_options) return features;
  for (const char* feature : {"to", "only_subscribers", "receipts", "durable", "files"})
    features.push_back(feature);
  return features;
}

void add_network(Json& status, const NetworkReport& network) {
  add_earlier_version(
      status, "outdated", network.outdated, "0.1",
      "holds the network back: it is slower, and lifetime, priority and latest may have no effect");
  add_earlier_version(status, "older", network.older, "0.2",
                      "cannot be addressed, confirms nothing and keeps no durable messages, and "
                      "makes messages for a few nodes travel to all");
  status["crowded"] = network.crowded;
  if (network.crowded) {
    status["warnings"].push_back(
        "more nodes are in range than the table of neighbours holds, so some are not served "
        "directly; lower the transmit power, or spread the nodes over channels");
  }
}

Json interface_json(const InterfaceStatus& interface) {
  Json object{{"name", interface.name}, {"state", interface.state}};
  if (interface.address) {
    object["address"] = radio::to_string(*interface.address);
    object["mtu"] = interface.mtu;
  }
  if (!interface.problem.empty()) object["problem"] = interface.problem;
  if (interface.radio) object["radio"] = radio_json(*interface.radio);
  if (interface.air) object.update(air_json(*interface.air));
  return object;
}

Json tunnel_json(const TunnelReport& tunnel) {
  Json object{{"name", tunnel.name},
              {"mtu", tunnel.mtu},
              {"waiting_flows", tunnel.waiting_flows},
              {"waiting_packets", tunnel.waiting_packets},
              {"notes", tunnel.notes}};
  if (tunnel.lifetime) object["lifetime_ms"] = tunnel.lifetime->count() / 1000;
  if (tunnel.bridge) {
    object["bridge"] = *tunnel.bridge;
    object["role"] = tunnel.role;
    object["gateways"] = tunnel.gateways;
  }
  return object;
}

void add_state(Json& status, const StateReport& state) {
  status["state"] = {{"folder", state.folder},           {"used_bytes", state.used_bytes},
                     {"quota_bytes", state.quota_bytes}, {"messages", state.messages},
                     {"given_up", state.given_up},       {"cursor", state.last_cursor}};
  if (!state.problem.empty()) {
    status["state"]["problem"] = state.problem;
    status["warnings"].push_back(state.problem);
  }
  if (state.given_up == 0) return;
  status["warnings"].push_back(fmt::format(
      "the store's quota has pushed out {} durable message{}; raise --state-quota, or use shorter "
      "lifetimes",
      state.given_up, state.given_up == 1 ? "" : "s"));
}

struct Qualities {
  double forward = 0;
  double reverse = 0;
};

/// Keyed by the lower id, then the higher.
std::map<std::pair<NodeId, NodeId>, Qualities> merge_links(const Answers& answers) {
  std::map<std::pair<NodeId, NodeId>, Qualities> links;
  for (const auto& [node, answer] : answers) {
    for (const SurveyedLink& link : answer.links) {
      if (link.node == node || links.size() >= max_topology_links) continue;
      if (node < link.node) {
        links[{node, link.node}] = {link.quality_out, link.quality_in};
      } else {
        const Qualities seen{link.quality_in, link.quality_out};
        links.try_emplace({link.node, node}, seen).first->second.forward = link.quality_in;
      }
    }
  }
  return links;
}

}  // namespace

std::string status_json(const Status& status) {
  Json object{{"name", status.name},
              {"neighbors", status.neighbors},
              {"node", to_string(status.node)},
              {"version", RLDP_VERSION},
              {"socket_version", socket_version},
              {"features", features_json(status)},
              {"now_us", status.now.time_since_epoch().count()},
              {"memory_mib", status.memory.mib},
              {"mode", status.mode},
              {"kernel", field::kernel_name()},
              {"uptime_s", rounded(to_seconds(status.uptime))},
              {"keys", status.keys},
              {"clients", status.clients},
              {"interfaces", Json::array()},
              {"warnings", status.warnings}};
  for (const auto& interface : status.interfaces) {
    object["interfaces"].push_back(interface_json(interface));
  }
  add_network(object, status.network);
  if (status.state) add_state(object, *status.state);
  if (status.tun) object["tun"] = *status.tun;
  if (status.tunnel) object["tunnel"] = tunnel_json(*status.tunnel);
  if (const auto& join = status.join) {
    object["join"] = {{"mode", join->mode == radio::WlanMode::ibss ? "ibss" : "mesh"},
                      {"ssid", join->ssid},
                      {"frequency_mhz", join->frequency_mhz}};
  }
  return dump(object);
}

Faults faults_of(const Status& status) {
  Faults faults = 0;
  std::size_t explained = 0;
  for (const InterfaceStatus& interface : status.interfaces) {
    if (interface.state == "up") continue;
    faults |= bit_of(Fault::interface);
    explained += contains(status.warnings, interface.problem) ? 1U : 0U;
  }
  if (status.state && !status.state->problem.empty()) faults |= bit_of(Fault::disk);
  if (status.state && status.state->given_up > 0) faults |= bit_of(Fault::quota);
  if (status.network.crowded) faults |= bit_of(Fault::crowded);
  if (status.warnings.size() > explained) faults |= bit_of(Fault::other);
  return faults;
}

std::string neighbors_json(const std::vector<NeighborStatus>& neighbors,
                           const std::vector<InterfaceStatus>& interfaces, Time now) {
  constexpr std::array states{"unproven", "one_way", "two_way"};
  Json list = Json::array();
  for (const auto& [report, interface, signal_dbm] : neighbors) {
    list.push_back({{"name", report.name},
                    {"node", to_string(report.node)},
                    {"interface", interface},
                    {"address", radio::to_string(report.port.sender_address)},
                    {"state", states.at(static_cast<std::size_t>(report.state))},
                    {"quality_in", rounded(report.quality_in)},
                    {"quality_out", rounded(report.quality_out)},
                    {"last_heard_s", seconds_since(report.last_heard, now)},
                    {"relay", report.relay},
                    {"reaches", report.reaches},
                    {"reaches_alone", report.reaches_alone},
                    {"outdated", report.outdated}});
    if (signal_dbm) list.back()["signal_dbm"] = *signal_dbm;
  }
  return dump({{"neighbors", list}, {"interfaces", air_json(interfaces)}});
}

std::string generations_json(const std::vector<GenerationReport>& generations, Time now) {
  Json list = Json::array();
  for (const GenerationReport& generation : generations) {
    list.push_back({{"id", generation.id},
                    {"group", generation.group},
                    {"members", generation.members},
                    {"rank", generation.rank},
                    {"decoded", generation.decoded},
                    {"last_active_s", seconds_since(generation.last_active, now)}});
  }
  return dump({{"generations", list}});
}

std::string stats_json(const Stats& stats, const Counts& counts,
                       const std::vector<InterfaceStatus>& interfaces, bool describe) {
  Json object;
  Json meanings;
  const auto add = [&](const auto& source, const auto& table) {
    for (const auto& counter : table) {
      object[std::string(counter.name)] = source.*counter.value;
      if (describe) meanings[std::string(counter.name)] = counter.meaning;
    }
  };
  add(stats, counters);
  add(counts, all_counts);
  const Json air = air_json(interfaces);
  const auto busiest = std::max_element(
      air.begin(), air.end(), [](auto& a, auto& b) { return a.at("air_busy") < b.at("air_busy"); });
  for (const char* gauge : {"rate_mbps", "air_busy"}) {
    object[gauge] = busiest == air.end() ? Json(0) : busiest->at(gauge);
  }
  if (describe) {
    object["meanings"] = meanings;
    object["interfaces"] = air;
  }
  return dump(object);
}

std::string ping_json(const Answers& answers) {
  std::multimap<Duration, const Answers::value_type*> by_time;
  for (const auto& entry : answers) by_time.emplace(entry.second.round_trip, &entry);
  Json list = Json::array();
  for (const auto& [time, entry] : by_time) {
    list.push_back({{"name", entry->second.name},
                    {"node", to_string(entry->first)},
                    {"round_trip_ms", rounded(to_seconds(time) * 1000)}});
  }
  return dump({{"answers", list}});
}

std::string topology_json(NodeId own, const Answers& answers,
                          const std::map<NodeId, std::string>& names) {
  std::map<NodeId, const Answer*> known;
  for (const auto& [node, answer] : answers) known[node] = &answer;
  Json links = Json::array();
  for (const auto& [ends, quality] : merge_links(answers)) {
    known.try_emplace(ends.first);
    known.try_emplace(ends.second);
    links.push_back({{"source", to_string(ends.first)},
                     {"target", to_string(ends.second)},
                     {"quality_forward", rounded(quality.forward)},
                     {"quality_reverse", rounded(quality.reverse)},
                     {"one_way", quality.forward == 0 || quality.reverse == 0}});
  }
  Json nodes = Json::array();
  for (const auto& [node, answer] : known) {
    const auto named = names.find(node);
    const std::string name = named == names.end() ? "" : named->second;
    nodes.push_back({{"node", to_string(node)},
                     {"name", answer ? answer->name : name},
                     {"answered", answer != nullptr}});
  }
  return dump({{"node", to_string(own)}, {"nodes", nodes}, {"links", links}});
}

}  // namespace rldp::daemon
