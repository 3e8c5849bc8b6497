#include <fmt/format.h>
#include <fmt/ranges.h>

#include <algorithm>
#include <deque>
#include <map>

#include "cli/commands.hpp"
#include "cli/exit_status.hpp"
#include "cli/query.hpp"
#include "cli/terminal.hpp"
#include "lib/client/text.hpp"

namespace rldp::cli {
namespace {

struct Place {
  /// Its name, with its id where that is missing or shared.
  std::string label;
  bool answered = false;
  /// The share of frames that reach each neighbour, by id.
  std::map<std::string, double> links;
  std::optional<int> hops;
};

using Places = std::map<std::string, Place>;

bool is_one_way(const Places& places, const std::string& one, const std::string& other) {
  return places.at(one).links.at(other) == 0 || places.at(other).links.at(one) == 0;
}

void count_hops(Places& places, const std::string& own) {
  places.at(own).hops = 0;
  for (std::deque<std::string> queue{own}; !queue.empty(); queue.pop_front()) {
    const Place& here = places.at(queue.front());
    for (const auto& [node, quality] : here.links) {
      if (places.at(node).hops || is_one_way(places, queue.front(), node)) continue;
      places.at(node).hops = here.hops.value_or(0) + 1;
      queue.push_back(node);
    }
  }
}

Places read_places(const Json& report) {
  std::map<std::string, int> bearers;
  for (const Json& node : report.at("nodes")) ++bearers[text_at(node, "name")];
  Places places;
  for (const Json& node : report.at("nodes")) {
    const std::string name = text_at(node, "name");
    const std::string id = text_at(node, "node");
    const bool clear = !name.empty() && bearers[name] == 1;
    places[id] = {clear ? name : fmt::format("{}#{:.4}", name, id), node.at("answered")};
  }
  for (const Json& link : report.at("links")) {
    places.at(text_at(link, "source")).links[text_at(link, "target")] = link.at("quality_forward");
    places.at(text_at(link, "target")).links[text_at(link, "source")] = link.at("quality_reverse");
  }
  count_hops(places, text_at(report, "node"));
  return places;
}

std::string topology_table(const Places& places) {
  std::multimap<std::pair<int, std::string>, std::vector<std::string>> rows;
  for (const auto& [node, place] : places) {
    std::vector<std::string> links;
    for (const auto& [other, quality] : place.links) {
      if (quality == 0) continue;
      links.push_back(fmt::format("{} ({:.0f}%{})", places.at(other).label, 100 * quality,
                                  is_one_way(places, node, other) ? ", one-way" : ""));
    }
    std::sort(links.begin(), links.end());
    rows.insert(
        {{place.hops.value_or(INT32_MAX), place.label},
         {place.label + (place.answered ? "" : " (no answer)"), node,
          place.hops ? std::to_string(*place.hops) : "-", fmt::to_string(fmt::join(links, ", "))}});
  }
  Columns table;
  table.add({"NAME", "NODE", "HOPS", "HEARD BY"});
  for (const auto& [order, cells] : rows) table.add(cells);
  return table.text();
}

/// Graphviz reads backslashes and HTML entities even in a plain label.
std::string dot_string(std::string_view text) {
  std::string quoted = "\"";
  for (const char byte : printable(text)) {
    if (byte == '"' || byte == '\\') quoted += '\\';
    quoted += byte;
    if (byte == '&') quoted += "amp;";
  }
  return quoted + '"';
}

std::string topology_dot(const Places& places) {
  std::string text = "graph rldp {\n  edge [len=2, fontsize=10];\n";
  for (const auto& [node, place] : places) {
    text += fmt::format("  {} [label={}{}];\n", dot_string(node), dot_string(place.label),
                        place.hops == 0  ? ", style=bold"
                        : place.answered ? ""
                                         : ", style=dashed");
    for (const auto& [other, quality] : place.links) {
      if (is_one_way(places, node, other)) {
        if (quality == 0) continue;
        text += fmt::format("  {} -- {} [label=\" {:.0f}% one-way\", dir=forward, style=dashed];\n",
                            dot_string(node), dot_string(other), 100 * quality);
        continue;
      }
      if (other < node) continue;
      const double weaker = std::min(quality, places.at(other).links.at(node));
      text += fmt::format("  {} -- {} [label=\" {:.0f}%\"];\n", dot_string(node), dot_string(other),
                          100 * weaker);
    }
  }
  return text + "}\n";
}

/// A NetJSON NetworkGraph. A link's cost is its ETX.
std::string topology_netjson(const Json& report, const Places& places) {
  constexpr double least_delivery = 0.001;
  Json nodes = Json::array();
  for (const auto& [node, place] : places) nodes.push_back({{"id", node}, {"label", place.label}});
  Json links = Json::array();
  for (const Json& link : report.at("links")) {
    const double forward = link.at("quality_forward");
    const double reverse = link.at("quality_reverse");
    links.push_back(
        {{"source", link.at("source")},
         {"target", link.at("target")},
         {"cost", std::round(1000 / std::max(forward * reverse, least_delivery)) / 1000},
         {"properties", {{"quality_forward", forward}, {"quality_reverse", reverse}}}});
  }
  const Json graph{{"type", "NetworkGraph"},
                   {"protocol", "rldp"},
                   {"version", RLDP_VERSION},
                   {"metric", "etx"},
                   {"router_id", report.at("node")},
                   {"nodes", nodes},
                   {"links", links}};
  return graph.dump(2, ' ', true) + '\n';
}

}  // namespace

int topology(const Globals& globals, const TopologyCommand& command) {
  client::Connection daemon(globals.socket);
  const Json report = query(daemon, {{"op", "topology"}, {"wait_s", command.wait_s}});
  const Places places = read_places(report);
  if (command.format == "netjson") {
    print(topology_netjson(report, places));
  } else if (command.format == "dot") {
    print(topology_dot(places));
  } else {
    print(globals.json ? json_line(report) : topology_table(places));
  }
  return exit_ok;
}

}  // namespace rldp::cli
