#include <fmt/core.h>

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

Json facts_of(const ScenarioReading& reading) {
  const Scenario& scenario = reading.scenario;
  const Network network(scenario, Job{}.seed);
  Json facts{{"version", results_version}, {"format", reading.format}, {"nodes", network.size()}};
  describe_links(facts, network.links_at(Time{scenario.lead_in()}));
  if (!network.tracks().empty()) facts["range_m"] = scenario.range;
  if (const auto* trace = std::get_if<Trace>(&scenario.layout)) describe_motion(facts, *trace);
  const TrafficSettings& traffic = scenario.traffic;
  facts["sources"] = source_count(scenario);
  facts["rate"] = traffic.rate;
  facts["bytes"] = {traffic.min_bytes, traffic.max_bytes};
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

}  // namespace

int inspect_command(const std::string& name_or_path, bool json) {
  const ScenarioReading reading = load_scenario(name_or_path);
  Json facts;
  try {
    facts = facts_of(reading);
  } catch (const std::runtime_error& error) {
    throw std::runtime_error(name_or_path + ": " + error.what());
  }
  if (json) {
    fmt::print("{}\n", json_text(facts, 2));
    return 0;
  }
  for (const auto& [key, value] : facts.items()) {
    if (key == "version" || key == "notes") continue;
    fmt::print("{:<17}{}\n", key, value.is_array() ? list_text(value) : fact_text(value));
  }
  fmt::print("\nLinks are those of seed 1 when the traffic starts, {} s into the run.\n",
             number_text(to_seconds(reading.scenario.lead_in())));
  for (const std::string& note : reading.notes) fmt::print("{}\n", note);
  return 0;
}

}  // namespace rldp::lab
