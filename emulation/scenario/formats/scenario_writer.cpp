#include <cmath>

#include "emulation/scenario/formats/scenario_file.hpp"
#include "emulation/system/json_output.hpp"

namespace rldp::lab {
namespace {

using Names = std::vector<std::string>;

double milliseconds_of(Duration duration) {
  return static_cast<double>(duration.count()) / 1000;
}

Json named_nodes(const std::vector<NodeIndex>& nodes, const Names& names) {
  Json list = Json::array();
  for (const NodeIndex node : nodes) list.push_back(names[node]);
  return list;
}

Json links_json(const std::vector<LinkSetting>& links, const Names& names) {
  Json list = Json::array();
  for (const LinkSetting& link : links) {
    Json entry{{"from", names[link.from]}, {"to", names[link.to]}, {"one_way", true}};
    if (link.loss) entry["loss"] = *link.loss;
    if (link.burst) entry["burst"] = *link.burst;
    if (link.delay) entry["delay_ms"] = milliseconds_of(*link.delay);
    list.push_back(std::move(entry));
  }
  return list;
}

Json trace_json(const Trace& trace) {
  Json nodes = Json::array();
  for (NodeIndex node = 0; node < trace.names.size(); ++node) {
    const Track& track = trace.tracks[node];
    Json entry{{"name", trace.names[node]}, {"enters", track.enters}};
    if (std::isfinite(track.leaves)) entry["leaves"] = track.leaves;
    for (const auto& [seconds, at] : track.waypoints) {
      entry["waypoints"].push_back({seconds, at.x, at.y});
    }
    nodes.push_back(std::move(entry));
  }
  return {{"kind", "trace"}, {"start", trace.start}, {"nodes", std::move(nodes)}};
}

Json layout_json(const Layout& layout, const Names& names) {
  if (const auto* area = std::get_if<Area>(&layout)) {
    return {{"kind", "waypoint"},
            {"nodes", area->nodes},
            {area->degree > 0 ? "degree" : "side", area->degree > 0 ? area->degree : area->side},
            {"min_speed", area->min_speed},
            {"max_speed", area->max_speed},
            {"pause", area->pause}};
  }
  if (const auto* grid = std::get_if<Grid>(&layout)) {
    return {{"kind", "grid"},
            {"columns", grid->columns},
            {"rows", grid->rows},
            {"spacing", grid->spacing}};
  }
  if (const auto* trace = std::get_if<Trace>(&layout)) return trace_json(*trace);
  return {{"kind", "graph"},
          {"nodes", names},
          {"links", links_json(std::get<Graph>(layout).links, names)}};
}

// What version 0.1 did not know is written only where it is used, so that its runs keep their keys.
Json flow_json(const Flow& traffic, const Names& names) {
  Json object{{"rate", traffic.rate},
              {"bytes", {traffic.min_bytes, traffic.max_bytes}},
              {"together", traffic.together}};
  if (traffic.from.empty()) {
    object["sources"] = traffic.sources;
  } else {
    object["from"] = named_nodes(traffic.from, names);
  }
  if (!traffic.texts.empty()) object["texts"] = traffic.texts;
  if (!traffic.name.empty()) object["name"] = traffic.name;
  if (traffic.count > 0) object["count"] = traffic.count;
  if (traffic.rate == 0) object.erase("rate");
  if (traffic.start_after > Duration{}) object["start_after"] = to_seconds(traffic.start_after);
  if (traffic.burst_messages > 1) object["burst_messages"] = traffic.burst_messages;
  if (traffic.burst_rate > 0) object["burst_rate"] = traffic.burst_rate;
  if (traffic.deadline) object["deadline"] = to_seconds(*traffic.deadline);
  const MessageOptions& options = traffic.options;
  if (options.lifetime) object["lifetime_ms"] = milliseconds_of(*options.lifetime);
  if (options.latest) object["latest"] = true;
  if (options.receipts) object["receipts"] = true;
  if (options.durable) object["durable"] = true;
  if (!traffic.to.empty()) object["to"] = named_nodes(traffic.to, names);
  if (!traffic.listeners.empty()) object["listeners"] = named_nodes(traffic.listeners, names);
  if (traffic.only_subscribers) object["only_subscribers"] = true;
  if (options.priority != Priority::normal) {
    object["priority"] = priority_names.at(static_cast<std::size_t>(options.priority));
  }
  return object;
}

Json traffic_json(const std::vector<Flow>& flows, const Names& names) {
  if (flows.size() == 1) return flow_json(flows.front(), names);
  Json list = Json::array();
  for (const Flow& flow : flows) list.push_back(flow_json(flow, names));
  return list;
}

}  // namespace

std::string scenario_json(const Scenario& scenario) {
  const Names names = node_names(scenario.layout);
  Json root{{"version", scenario_version},
            {"name", scenario.name},
            {"layout", layout_json(scenario.layout, names)},
            {"loss", scenario.link.loss},
            {"burst", scenario.link.burst},
            {"delay_ms", milliseconds_of(scenario.link.delay)},
            {"link_mbps", scenario.bits_per_second / 1e6},
            {"links", links_json(scenario.links, names)},
            {"traffic", traffic_json(scenario.flows, names)},
            {"surge", scenario.surge.rate},
            {"surge_seconds", to_seconds(scenario.surge.duration)},
            {"recovery", to_seconds(scenario.surge.recovery)},
            {"warm_up", to_seconds(scenario.warm_up)},
            {"duration", to_seconds(scenario.duration)},
            {"drain", to_seconds(scenario.drain)},
            {"deadline", to_seconds(scenario.deadline)}};
  if (!std::holds_alternative<Graph>(scenario.layout)) root["range"] = scenario.range;
  if (scenario.radio != RadioKind::paper) root["radio"] = radio_name(scenario.radio);
  if (scenario.chooses_rate) root["link_mbps"] = "auto";
  if (!scenario.unicast) root["unicast"] = false;
  if (scenario.catch_up != usual_catch_up) root["catch_up"] = to_seconds(scenario.catch_up);
  for (const UdpLink& link : scenario.udp_links) {
    root["udp_links"].push_back({{"from", names[link.from]},
                                 {"to", names[link.to]},
                                 {"loss", link.loss},
                                 {"delay_ms", milliseconds_of(link.delay)},
                                 {"mtu", link.mtu}});
  }
  for (const ScenarioEvent& event : scenario.events) {
    root["events"].push_back({{"at", to_seconds(event.at)},
                              {"action", action_names.at(static_cast<std::size_t>(event.action))},
                              {"nodes", named_nodes(event.nodes, names)}});
  }
  return json_text(root);
}

}  // namespace rldp::lab
