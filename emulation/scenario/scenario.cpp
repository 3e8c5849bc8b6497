#include "emulation/scenario/scenario.hpp"

#include <cmath>
#include <stdexcept>

namespace rldp::lab {
namespace {

void demand(bool holds, const std::string& otherwise) {
  if (!holds) throw std::runtime_error(otherwise);
}

void validate_area(const Area& area, const Scenario& scenario) {
  demand(area.min_speed <= area.max_speed, "min_speed is above max_speed");
  demand(area.min_speed > 0 || area.max_speed == 0,
         "random waypoint has no steady state at a min_speed of 0; give 0.1 or more");
  const double travelled = area.max_speed * to_seconds(scenario.length());
  demand(static_cast<double>(area.nodes) * travelled / side_of(area, scenario.range) <= 1e7,
         "the nodes would cross the square over 10 million times; slow them down");
}

void validate_references(const Scenario& scenario, std::size_t nodes) {
  const auto check = [nodes](NodeIndex node) {
    demand(node < nodes, "the scenario names node " + std::to_string(node) + ", but has only " +
                             std::to_string(nodes) + " nodes");
  };
  for (const NodeIndex node : scenario.traffic.from) check(node);
  for (const LinkSetting& link : scenario.links) check(std::max(link.from, link.to));
  for (const ScenarioEvent& event : scenario.events) {
    demand(event.at <= scenario.length(), "an event comes after the end of the run");
    for (const NodeIndex node : event.nodes) check(node);
  }
}

void validate_traffic(const Scenario& scenario, std::size_t nodes) {
  const TrafficSettings& traffic = scenario.traffic;
  demand(traffic.rate > 0 && scenario.duration > Duration{},
         "the rate and the duration must be above 0");
  demand(traffic.min_bytes <= traffic.max_bytes, "the least size is above the greatest");
  demand(traffic.min_bytes >= min_message_bytes && traffic.max_bytes <= max_message_bytes,
         "messages must have from 4 bytes to 8 MiB");
  const Surge& surge = scenario.surge;
  const Duration usual = scenario.duration + (surge.rate > 0 ? surge.recovery : Duration{});
  const double messages =
      static_cast<double>(source_count(scenario)) *
      std::ceil(traffic.rate * to_seconds(usual) + surge.rate * to_seconds(surge.duration));
  demand(messages <= max_messages && messages * static_cast<double>(nodes) <= max_pairs,
         "a run has at most 2 million messages, and 200 million times nodes; "
         "use a shorter duration and more runs");
}

std::vector<BuiltIn> make_built_ins() {
  std::vector<BuiltIn> all;
  const auto add = [&all](const char* name, std::string_view summary) -> Scenario& {
    return all.emplace_back(BuiltIn{summary, {.name = name}}).scenario;
  };
  add("sparse", "100 walking nodes of 15 neighbours each; 30 send 256 bytes a second");
  add("dense", "sparse, with 30 neighbours each").layout = Area{.side = 850};
  add("sparse-loss20", "sparse, with 20% loss").link.loss = 0.2;
  add("sparse-loss40", "sparse, with 40% loss").link.loss = 0.4;
  add("sparse-moving", "sparse, at 2 to 10 m/s").layout = Area{.min_speed = 2, .max_speed = 10};
  add("sparse-fast", "sparse, at 10 to 20 m/s").layout = Area{.min_speed = 10, .max_speed = 20};
  add("sparse-quiet", "sparse, with 0.1 messages a second from each source").traffic.rate = 0.1;
  add("sparse-busy", "sparse, with 2 messages a second from each source").traffic.rate = 2;
  Scenario& chain = add("chain", "6 nodes in a line, 30% loss, 5 messages a second from one end");
  chain.layout = Grid{};
  chain.link.loss = 0.3;
  chain.traffic = {.sources = 1, .from = {0}, .rate = 5};
  return all;
}

}  // namespace

std::size_t node_count(const Layout& layout) {
  if (const auto* area = std::get_if<Area>(&layout)) return area->nodes;
  if (const auto* grid = std::get_if<Grid>(&layout)) return grid->columns * grid->rows;
  if (const auto* trace = std::get_if<Trace>(&layout)) return trace->names.size();
  return std::get<Graph>(layout).names.size();
}

std::vector<std::string> node_names(const Layout& layout) {
  if (const auto* trace = std::get_if<Trace>(&layout)) return trace->names;
  if (const auto* graph = std::get_if<Graph>(&layout)) return graph->names;
  std::vector<std::string> names(node_count(layout));
  for (NodeIndex node = 0; node < names.size(); ++node) names[node] = std::to_string(node);
  return names;
}

std::size_t source_count(const Scenario& scenario) {
  const TrafficSettings& traffic = scenario.traffic;
  if (!traffic.from.empty()) return traffic.from.size();
  return std::min(traffic.sources, node_count(scenario.layout));
}

void validate(const Scenario& scenario) {
  const std::size_t nodes = node_count(scenario.layout);
  demand(nodes >= 2 && nodes <= max_nodes,
         "a scenario has from 2 to 10,000 nodes, and this has " + std::to_string(nodes));
  demand(to_seconds(scenario.length()) <= max_run_seconds, "a run lasts at most a day");
  if (const auto* area = std::get_if<Area>(&scenario.layout)) validate_area(*area, scenario);
  validate_references(scenario, nodes);
  validate_traffic(scenario, nodes);
}

const std::vector<BuiltIn>& built_in_scenarios() {
  static const std::vector<BuiltIn> all = make_built_ins();
  return all;
}

std::optional<Scenario> find_scenario(std::string_view name) {
  for (const BuiltIn& built_in : built_in_scenarios()) {
    if (built_in.scenario.name == name) return built_in.scenario;
  }
  return std::nullopt;
}

}  // namespace rldp::lab
