#include "emulation/scenario/scenario.hpp"

#include "emulation/system/text.hpp"

namespace rldp::lab {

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

std::size_t source_count(const Scenario& scenario, const Flow& flow) {
  if (!flow.from.empty()) return flow.from.size();
  return std::min(flow.sources, node_count(scenario.layout));
}

bool has_durable_flow(const Scenario& scenario) {
  return std::any_of(scenario.flows.begin(), scenario.flows.end(),
                     [](const Flow& flow) { return flow.options.durable; });
}

void set_radio(Scenario& scenario, RadioKind radio) {
  if (scenario.bits_per_second == usual_rate(scenario.radio)) {
    scenario.bits_per_second = usual_rate(radio);
  }
  scenario.radio = radio;
}

Flow& find_flow(Scenario& scenario, const std::string& name) {
  std::string known;
  for (Flow& flow : scenario.flows) {
    if (flow.label() == name) return flow;
    known += " " + flow.label();
  }
  throw std::runtime_error(scenario.name + " has no flow " + in_quotes(name) + ", only:" + known);
}

void keep_flows(Scenario& scenario, const std::vector<std::string>& names) {
  for (const std::string& name : names) find_flow(scenario, name);
  const auto unnamed = [&names](const Flow& flow) {
    return std::find(names.begin(), names.end(), flow.label()) == names.end();
  };
  if (std::erase_if(scenario.flows, unnamed) == 0) return;
  for (const Flow& flow : scenario.flows) scenario.name += "/" + flow.label();
}

}  // namespace rldp::lab
