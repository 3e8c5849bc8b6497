#include <fmt/format.h>

#include "emulation/commands/commands.hpp"
#include "emulation/scenario/formats/scenario_file.hpp"
#include "emulation/scenario/network.hpp"
#include "emulation/scenario/parameters.hpp"
#include "emulation/system/json_output.hpp"
#include "emulation/system/text.hpp"
#include "lib/client/text.hpp"

namespace rldp::lab {
namespace {

/// A link in either direction counts, once.
Links undirected(const Links& links) {
  Links both = links;
  for (NodeIndex node = 0; node < links.size(); ++node) {
    for (const Hop& hop : links[node]) {
      auto& back = both[hop.to];
      if (!find_hop(back, node)) back.insert(place_of_hop(back, node), {node});
    }
  }
  return both;
}

std::vector<std::size_t> component_sizes(const Links& both) {
  std::vector<std::size_t> sizes;
  std::vector<bool> counted(both.size());
  for (NodeIndex first = 0; first < both.size(); ++first) {
    if (counted[first]) continue;
    const auto hops = hops_from(both, first);
    sizes.push_back(0);
    for (NodeIndex node = 0; node < both.size(); ++node) {
      if (hops[node] == no_path) continue;
      counted[node] = true;
      ++sizes.back();
    }
  }
  std::sort(sizes.rbegin(), sizes.rend());
  return sizes;
}

void describe_links(Json& facts, const Links& links) {
  const Links both = undirected(links);
  std::size_t directions = 0;
  std::size_t ends = 0;
  double loss = 0;
  for (NodeIndex node = 0; node < links.size(); ++node) {
    directions += links[node].size();
    ends += both[node].size();
    for (const Hop& hop : links[node]) loss += hop.link.loss;
  }
  facts["links"] = ends / 2;
  facts["one_way_links"] = ends - directions;
  facts["mean_degree"] = ratio(ends, links.size());
  facts["mean_loss"] = directions ? loss / static_cast<double>(directions) : 0;
  facts["component_sizes"] = component_sizes(both);
}

void describe_motion(Json& facts, const Trace& trace) {
  const Motion motion = motion_of(trace.tracks);
  if (!motion.first_move) return;
  facts["first_move_s"] = *motion.first_move;
  facts["last_move_s"] = motion.last_move;
  facts["top_speed_mps"] = motion.top_speed;
  facts["travelled_m"] = motion.travelled;
}

void describe_flows(Json& facts, const Scenario& scenario) {
  const std::vector<std::string> names = node_names(scenario.layout);
  for (const Flow& flow : scenario.flows) {
    Json own{{"sources", source_count(scenario, flow)}, {"rate", flow.rate}};
    if (flow.count > 0) own["count"] = flow.count;
    if (flow.start_after > Duration{}) own["start_after_s"] = to_seconds(flow.start_after);
    if (flow.burst_messages > 1) own["burst_messages"] = flow.burst_messages;
    if (flow.burst_rate > 0) own["burst_rate"] = flow.burst_rate;
    own["bytes"] = {flow.min_bytes, flow.max_bytes};
    own["deadline_s"] = to_seconds(scenario.deadline_of(flow));
    const MessageOptions& options = flow.options;
    if (options.lifetime) own["lifetime_ms"] = *options.lifetime / std::chrono::milliseconds(1);
    own["priority"] = priority_names.at(static_cast<std::size_t>(options.priority));
    if (options.latest) own["latest"] = true;
    if (options.receipts) own["receipts"] = true;
    if (options.durable) own["durable"] = true;
    if (flow.only_subscribers) own["only_subscribers"] = true;
    for (const NodeIndex node : flow.to) own["to"].push_back(names[node]);
    for (const NodeIndex node : flow.listeners) own["listeners"].push_back(names[node]);
    (scenario.flows.size() == 1 ? facts : facts["flows"][flow.label()]).update(own);
  }
}

Json facts_of(const ScenarioReading& reading) {
  const Scenario& scenario = reading.scenario;
  const Network network(scenario, /*seed=*/1);
  Json facts{{"version", results_version}, {"format", reading.format}, {"nodes", network.size()}};
  describe_links(facts, network.all_links_at(Time{scenario.lead_in()}));
  if (!network.tracks().empty()) facts["range_m"] = scenario.range;
  facts["radio"] = radio_name(scenario.radio);
  facts["link_mbps"] = scenario.chooses_rate ? Json("auto") : Json(scenario.bits_per_second / 1e6);
  if (const auto* trace = std::get_if<Trace>(&scenario.layout)) describe_motion(facts, *trace);
  describe_flows(facts, scenario);
  if (scenario.catch_up != usual_catch_up) facts["catch_up_s"] = to_seconds(scenario.catch_up);
  if (!scenario.udp_links.empty()) facts["udp_links"] = scenario.udp_links.size();
  facts["duration_s"] = to_seconds(scenario.duration);
  facts["events"] = scenario.events.size();
  facts["names"] = network.names();
  facts["notes"] = reading.notes;
  return facts;
}

std::string fact_text(const Json& value) {
  if (value.is_string()) return printable(value.get<std::string>());
  if (value.is_number_float()) return fmt::format("{:.6g}", value.get<double>());
  return json_text(value);
}

std::string list_text(const Json& list) {
  constexpr std::size_t most_shown = 12;
  std::string text;
  for (std::size_t i = 0; i < std::min(list.size(), most_shown); ++i) {
    text += (i ? ", " : "") + fact_text(list[i]);
  }
  return list.size() > most_shown ? fmt::format("{}, ... ({} in all)", text, list.size()) : text;
}

void print_flows(const Json& flows) {
  for (const auto& [name, facts] : flows.items()) {
    std::string text;
    for (const auto& [key, value] : facts.items()) {
      text += (text.empty() ? "" : ", ") + key + " " + fact_text(value);
    }
    fmt::print("{:<17}{}: {}\n", "flow", printable(name), text);
  }
}

}  // namespace

int inspect_command(const std::string& name_or_path, bool json) {
  const ScenarioReading reading = load_scenario(name_or_path);
  const Json facts = facts_of(reading);
  if (json) {
    fmt::print("{}\n", json_text(facts, 2));
    return 0;
  }
  for (const auto& [key, value] : facts.items()) {
    if (key == "version" || key == "notes") continue;
    if (key == "flows") {
      print_flows(value);
      continue;
    }
    fmt::print("{:<17}{}\n", key, value.is_array() ? list_text(value) : fact_text(value));
  }
  fmt::print("\nLinks are those of seed 1 when the traffic starts, {} s into the run.\n",
             number_text(to_seconds(reading.scenario.lead_in())));
  for (const std::string& note : reading.notes) fmt::print("{}\n", note);
  return 0;
}

}  // namespace rldp::lab
