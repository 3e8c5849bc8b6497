#include "emulation/scenario/parameters.hpp"

#include <array>
#include <cmath>
#include <stdexcept>

#include "emulation/system/text.hpp"

namespace rldp::lab {
namespace {

template <typename Kind>
Kind& layout_as(Scenario& scenario, const char* kinds) {
  auto* layout = std::get_if<Kind>(&scenario.layout);
  if (!layout) throw std::runtime_error(std::string("applies only to ") + kinds);
  return *layout;
}

Area& area_in(Scenario& scenario) {
  return layout_as<Area>(scenario, "random and waypoint layouts");
}

Grid& grid_in(Scenario& scenario) {
  return layout_as<Grid>(scenario, "chains and grids");
}

std::size_t as_count(double value) {
  return static_cast<std::size_t>(value);
}

void set_nodes(Scenario& scenario, double value) {
  auto* grid = std::get_if<Grid>(&scenario.layout);
  if (grid && grid->rows == 1) {
    grid->columns = as_count(value);
  } else {
    layout_as<Area>(scenario, "chains, and random and waypoint layouts").nodes = as_count(value);
  }
}

void set_side(Scenario& scenario, double value) {
  area_in(scenario).side = value;
  area_in(scenario).degree = 0;
}

void set_range(Scenario& scenario, double value) {
  if (std::holds_alternative<Graph>(scenario.layout)) {
    throw std::runtime_error("applies only to layouts with positions");
  }
  scenario.range = value;
}

Flow& flow_in(Scenario& scenario) {
  if (!scenario.varied_flow.empty()) return find_flow(scenario, scenario.varied_flow);
  if (scenario.flows.size() == 1) return scenario.flows.front();
  throw std::runtime_error(
      "applies to one flow; choose one with --flow to run it alone, or with --vary to keep the "
      "others");
}

std::size_t word_index(double value) {
  return as_count(-value) - 1;
}

void set_sources(Scenario& scenario, double value) {
  flow_in(scenario).sources = as_count(value);
  flow_in(scenario).from.clear();
}

void set_bytes(Scenario& scenario, double value) {
  Flow& flow = flow_in(scenario);
  if (!flow.texts.empty()) throw std::runtime_error("applies only to traffic without 'texts'");
  flow.min_bytes = flow.max_bytes = as_count(value);
}

void set_link_rate(Scenario& scenario, double value) {
  scenario.chooses_rate = value < 0;
  scenario.bits_per_second = value < 0 ? usual_rate(scenario.radio) : std::ceil(value * 1e6 - 1e-3);
}

void set_lifetime(Scenario& scenario, double value) {
  auto& lifetime = flow_in(scenario).options.lifetime;
  lifetime.reset();
  if (value > 0) lifetime = from_seconds(value / 1000);
}

void set_deadline(Scenario& scenario, double value) {
  if (!scenario.varied_flow.empty()) {
    flow_in(scenario).deadline = from_seconds(value);
    return;
  }
  scenario.deadline = from_seconds(value);
  for (Flow& flow : scenario.flows) flow.deadline.reset();
}

constexpr double most_nodes = max_nodes;

const auto all_parameters = std::to_array<Parameter>({
    {"nodes", "Nodes", 2, most_nodes, true, set_nodes},
    {"columns", "Columns of the grid", 1, most_nodes, true,
     [](Scenario& s, double v) { grid_in(s).columns = as_count(v); }},
    {"rows", "Rows of the grid", 1, most_nodes, true,
     [](Scenario& s, double v) { grid_in(s).rows = as_count(v); }},
    {"spacing", "Spacing of the chain or grid (m)", 0, 1e6, false,
     [](Scenario& s, double v) { grid_in(s).spacing = v; }},
    {"side", "Side of the square (m)", 1, 1e7, false, set_side},
    {"degree", "Mean number of neighbours", 0.1, most_nodes, false,
     [](Scenario& s, double v) { area_in(s).degree = v; }},
    {"speed", "Speed of every node (m/s)", 0, 1000, false,
     [](Scenario& s, double v) { area_in(s).min_speed = area_in(s).max_speed = v; }},
    {"min_speed", "Least speed (m/s)", 0, 1000, false,
     [](Scenario& s, double v) { area_in(s).min_speed = v; }},
    {"max_speed", "Greatest speed (m/s)", 0, 1000, false,
     [](Scenario& s, double v) { area_in(s).max_speed = v; }},
    {"pause", "Pause at each waypoint (s)", 0, max_run_seconds, false,
     [](Scenario& s, double v) { area_in(s).pause = v; }},
    {"start", "Second of the trace at which the run starts", 0, 1e9, false,
     [](Scenario& s, double v) { layout_as<Trace>(s, "movement files").start = v; }},
    {"range", "Radio range (m)", 0.001, 1e7, false, set_range},
    {"loss", "Share of frames lost", 0, 1, false, [](Scenario& s, double v) { s.link.loss = v; }},
    {"burst", "Mean frames lost in a row", 1, 1e4, false,
     [](Scenario& s, double v) { s.link.burst = v; }},
    {"delay_ms", "Delay of a link (ms)", 0, 60'000, false,
     [](Scenario& s, double v) { s.link.delay = from_seconds(v / 1000); }},
    {"radio", "The radio on ns3", 0, 0, true,
     [](Scenario& s, double v) { set_radio(s, static_cast<RadioKind>(word_index(v))); },
     "paper ofdm pi"},
    {"link_mbps", "Sending rate of a node (Mbit/s)", 0, 1e5, false, set_link_rate, "auto"},
    {"unicast", "Whether the engines may use the radio's unicast", 0, 0, true,
     [](Scenario& s, double v) { s.unicast = word_index(v) == 0; }, "true false"},
    {"sources", "Sources", 1, most_nodes, true, set_sources},
    {"rate", "Messages a second from each source", 1e-6, 1e5, false,
     [](Scenario& s, double v) { flow_in(s).rate = v; }},
    {"count", "Messages from each source, in all", 1, max_messages, true,
     [](Scenario& s, double v) { flow_in(s).count = as_count(v); }},
    {"start_after", "Time into the traffic at which a flow starts (s)", 0, max_run_seconds, false,
     [](Scenario& s, double v) { flow_in(s).start_after = from_seconds(v); }},
    {"burst_messages", "Messages in a burst", 1, max_messages, true,
     [](Scenario& s, double v) { flow_in(s).burst_messages = as_count(v); }},
    {"burst_rate", "Messages a second within a burst (0: all at once)", 0, 1e6, false,
     [](Scenario& s, double v) { flow_in(s).burst_rate = v; }},
    {"bytes", "Bytes in a message", min_message_bytes, max_sent_file_bytes, true, set_bytes},
    {"lifetime_ms", "Lifetime of a message (ms)", 1, 1000 * to_seconds(max_lifetime), true,
     set_lifetime, "none"},
    {"priority", "Priority of a message", 0, 0, true,
     [](Scenario& s,
        double v) { flow_in(s).options.priority = static_cast<Priority>(word_index(v)); },
     "high normal low"},
    {"only_subscribers", "Whether a flow goes only towards its listeners", 0, 0, true,
     [](Scenario& s, double v) { flow_in(s).only_subscribers = word_index(v) == 0; }, "true false"},
    {"receipts", "Whether a flow asks for receipts", 0, 0, true,
     [](Scenario& s, double v) { flow_in(s).options.receipts = word_index(v) == 0; }, "true false"},
    {"durable", "Whether a flow's messages are kept on disk", 0, 0, true,
     [](Scenario& s, double v) { flow_in(s).options.durable = word_index(v) == 0; }, "true false"},
    {"catch_up", "How far back a node catches up (s)", 1, 3600, true,
     [](Scenario& s, double v) { s.catch_up = from_seconds(v); }},
    {"surge", "Messages a second from each source in an overload beforehand", 0, 1e5, false,
     [](Scenario& s, double v) { s.surge.rate = v; }},
    {"surge_seconds", "Length of the surge (s)", 0, max_run_seconds, false,
     [](Scenario& s, double v) { s.surge.duration = from_seconds(v); }},
    {"recovery", "Time from the surge to the measured traffic (s)", 0, max_run_seconds, false,
     [](Scenario& s, double v) { s.surge.recovery = from_seconds(v); }},
    {"warm_up", "Time before the traffic (s)", 0, max_run_seconds, false,
     [](Scenario& s, double v) { s.warm_up = from_seconds(v); }},
    {"duration", "Time with traffic (s)", 0.001, max_run_seconds, false,
     [](Scenario& s, double v) { s.duration = from_seconds(v); }},
    {"drain", "Time after the traffic (s)", 0, max_run_seconds, false,
     [](Scenario& s, double v) { s.drain = from_seconds(v); }},
    {"deadline", "Longest delay that counts as delivered (s)", 0.001, max_run_seconds, false,
     set_deadline},
});

}  // namespace

std::span<const Parameter> parameters() {
  return all_parameters;
}

const Parameter& find_parameter(std::string_view name) {
  for (const Parameter& parameter : all_parameters) {
    if (parameter.name == name) return parameter;
  }
  throw std::runtime_error("there is no parameter '" + std::string(name) + "'");
}

std::optional<double> parse_value(const Parameter& parameter, std::string_view text) {
  const auto words = split(parameter.words, " ");
  const auto word = std::find(words.begin(), words.end(), lower_case(trimmed(text)));
  if (word != words.end()) return static_cast<double>(words.begin() - word - 1);
  const auto number = parse_number(text);
  if (parameter.most == 0 || (number && *number < 0 && !words.empty())) return std::nullopt;
  return number;
}

std::string allowed_values(const Parameter& parameter) {
  std::string text;
  if (parameter.most > 0) {
    text = std::string("a ") + (parameter.whole ? "whole " : "") + "number from " +
           number_text(parameter.least) + " to " + number_text(parameter.most);
  }
  const auto words = split(parameter.words, " ");
  for (const std::string_view word : words) {
    if (!text.empty()) text += word == words.back() ? " or " : ", ";
    text += word;
  }
  return text;
}

std::string value_text(std::string_view name, double value) {
  if (value >= 0) return number_text(value);
  return std::string(split(find_parameter(name).words, " ").at(word_index(value)));
}

double checked_value(const Parameter& parameter, double value) {
  const bool whole = value == std::floor(value);
  const auto words = static_cast<double>(split(parameter.words, " ").size());
  if (whole && value < 0 && value >= -words) return value;
  const bool in_range = parameter.most > 0 && value >= parameter.least && value <= parameter.most;
  if (in_range && (!parameter.whole || whole)) return value;
  throw std::runtime_error(std::string(parameter.name) + " must be " + allowed_values(parameter) +
                           ", not " + number_text(value));
}

void set_parameter(Scenario& scenario, std::string_view name, double value) {
  const Parameter& parameter = find_parameter(name);
  checked_value(parameter, value);
  try {
    parameter.apply(scenario, value);
  } catch (const std::runtime_error& error) {
    throw std::runtime_error(std::string(name) + " " + error.what());
  }
}

}  // namespace rldp::lab
