#include <set>

#include "emulation/scenario/formats/scenario_file.hpp"
#include "emulation/scenario/parameters.hpp"
#include "emulation/system/text.hpp"

namespace rldp::lab {
namespace {

constexpr double least_ip_mtu = 576;

/// Refuses a key that is in neither list, since a misspelt one would silently change nothing.
void allow_keys(const JsonNode& object, std::string_view keys, std::string_view more = "") {
  const std::string all = std::string(keys) + (more.empty() ? "" : " ") + std::string(more);
  const auto known = split(all, " ");
  for (const JsonNode& member : object.members()) {
    if (member.type == JsonNode::Type::null) {
      member.refuse(in_quotes(member.key) + " is null; give a value, or leave it out");
    }
    if (std::find(known.begin(), known.end(), member.key) != known.end()) continue;
    member.refuse(in_quotes(member.key) + " is not a key here; these are: " + all);
  }
}

Track read_track(const JsonNode& node) {
  allow_keys(node, "name waypoints enters leaves");
  Track track;
  for (const JsonNode& waypoint : node.at("waypoints").items()) {
    const auto& numbers = waypoint.items();
    if (numbers.size() != 3) waypoint.refuse("a waypoint is [seconds, x, y]");
    const double earliest = track.waypoints.empty() ? 0 : track.waypoints.back().seconds;
    track.waypoints.push_back({numbers[0].number(earliest, 1e30),
                               {numbers[1].number(-1e13, 1e13), numbers[2].number(-1e13, 1e13)}});
  }
  if (track.waypoints.empty()) node.refuse("a node needs at least one waypoint");
  if (const JsonNode* enters = node.find("enters")) track.enters = enters->number();
  if (const JsonNode* leaves = node.find("leaves")) track.leaves = leaves->number();
  return track;
}

class ScenarioReader {
 public:
  explicit ScenarioReader(const LayoutLoader& loader) : loader_(loader) {}

  ScenarioReading read(const JsonNode& root) {
    const JsonNode* version = root.find("version");
    if (version && version->number() != scenario_version) {
      version->refuse("this rldp-lab reads scenarios of version 1 only");
    }
    if (const JsonNode* base = root.find("base")) {
      const auto built_in = find_scenario(base->keyword());
      if (!built_in) base->refuse("'base' must be a name from `rldp-lab list`");
      scenario_ = *built_in;
    }
    scenario_.name = root.find("name") ? std::string(trimmed(root.at("name").name())) : "";
    note_lines(root);
    if (const JsonNode* layout = root.find("layout")) read_layout(*layout);
    if (node_count(scenario_.layout) > max_nodes) root.refuse("it has more than 10,000 nodes");
    index_names(root);
    read_keys(root, "version name base layout links udp_links traffic events",
              "range loss burst delay_ms radio link_mbps unicast warm_up duration drain deadline "
              "surge surge_seconds recovery catch_up");
    if (const JsonNode* links = root.find("links")) scenario_.links = read_links(*links);
    if (const JsonNode* links = root.find("udp_links")) read_udp_links(*links);
    if (const JsonNode* traffic = root.find("traffic")) read_traffic(*traffic);
    if (const JsonNode* events = root.find("events")) {
      for (const JsonNode& event : events->items()) {
        scenario_.origin.lines["events." + std::to_string(scenario_.events.size())] = event.line;
        scenario_.events.push_back(read_event(event));
      }
    }
    return {std::move(scenario_), format_, notes_};
  }

 private:
  void note_lines(const JsonNode& object) {
    for (const JsonNode& member : object.members()) {
      scenario_.origin.lines[member.key] = member.line;
    }
  }

  void read_keys(const JsonNode& object, std::string_view own, std::string_view parameter_names) {
    allow_keys(object, own, parameter_names);
    for (const std::string_view name : split(parameter_names, " ")) {
      if (const JsonNode* member = object.find(name)) set(*member);
    }
  }

  void set(const JsonNode& member) {
    const double value = parameter_value(member);
    try {
      set_parameter(scenario_, member.key, value);
    } catch (const std::runtime_error& error) {
      member.refuse(error.what());
    }
  }

  void read_layout(const JsonNode& layout) {
    note_lines(layout);
    const bool file = layout.find("path") && !layout.find("kind");
    const std::string kind = file ? "file" : layout.at("kind").keyword();
    if (layout.find("side") && layout.find("degree")) {
      layout.at("degree").refuse("give 'side' or 'degree', not both");
    }
    if (kind == "chain") {
      scenario_.layout = Grid{};
      read_keys(layout, "kind", "nodes spacing");
    } else if (kind == "grid") {
      scenario_.layout = Grid{.columns = 5, .rows = 5};
      read_keys(layout, "kind", "columns rows spacing");
    } else if (kind == "random") {
      scenario_.layout = Area{.min_speed = 0, .max_speed = 0};
      read_keys(layout, "kind", "nodes side degree");
    } else if (kind == "waypoint") {
      scenario_.layout = Area{};
      read_keys(layout, "kind", "nodes side degree speed min_speed max_speed pause");
    } else if (kind == "file") {
      read_file_layout(layout);
      read_keys(layout, "kind path link_types", "start");
    } else if (kind == "trace") {
      read_trace(layout);
      read_keys(layout, "kind nodes", "start");
    } else if (kind == "graph") {
      read_graph_layout(layout);
    } else {
      layout.at("kind").refuse("'kind' is chain, grid, random, waypoint, file, graph or trace");
    }
  }

  void read_file_layout(const JsonNode& layout) {
    if (!loader_) layout.refuse("this scenario may not name another file");
    std::vector<std::string> types;
    if (const JsonNode* list = layout.find("link_types")) {
      for (const JsonNode& type : list->items()) types.push_back(type.keyword());
    }
    LayoutReading reading = load(layout.at("path"), types);
    scenario_.layout = std::move(reading.layout);
    format_ += " with " + reading.format;
    notes_ = std::move(reading.notes);
    ids_ = std::move(reading.ids);
  }

  LayoutReading load(const JsonNode& path, const std::vector<std::string>& types) const {
    const std::string name = path.name();
    try {
      return loader_(std::string(trimmed(name)), types);
    } catch (const std::runtime_error& error) {
      path.refuse(error.what());
    }
  }

  void read_trace(const JsonNode& layout) {
    Trace trace;
    for (const JsonNode& node : layout.at("nodes").items()) {
      trace.names.push_back(node.at("name").name());
      trace.tracks.push_back(read_track(node));
    }
    scenario_.layout = std::move(trace);
  }

  void read_graph_layout(const JsonNode& layout) {
    allow_keys(layout, "kind nodes links");
    Graph& graph = scenario_.layout.emplace<Graph>();
    for (const JsonNode& node : layout.at("nodes").items()) graph.names.push_back(node.name());
    index_names(layout.at("nodes"));
    graph.links = read_links(layout.at("links"));
  }

  void index_names(const JsonNode& where) {
    const auto names = node_names(scenario_.layout);
    for (NodeIndex node = 0; node < names.size(); ++node) {
      if (ids_.emplace(names[node], node).first->second == node) continue;
      where.refuse("two nodes are named " + in_quotes(names[node]));
    }
  }

  NodeIndex node_of(const JsonNode& name) const {
    auto found = ids_.find(name.name());
    if (found == ids_.end()) found = ids_.find(std::string(trimmed(name.name())));
    if (found == ids_.end()) name.refuse("the layout has no node " + in_quotes(name.name()));
    return found->second;
  }

  std::vector<NodeIndex> nodes_of(const JsonNode& names) const {
    if (names.type != JsonNode::Type::array) return {node_of(names)};
    std::vector<NodeIndex> nodes;
    for (const JsonNode& name : names.items()) nodes.push_back(node_of(name));
    if (nodes.empty()) names.refuse(in_quotes(names.key) + " names no node");
    return nodes;
  }

  std::vector<LinkSetting> read_links(const JsonNode& list) const {
    std::vector<LinkSetting> links;
    std::set<std::pair<NodeIndex, NodeIndex>> seen;
    for (const JsonNode& entry : list.items()) {
      allow_keys(entry, "from to one_way loss burst delay_ms");
      LinkSetting link{node_of(entry.at("from")), node_of(entry.at("to"))};
      if (link.from == link.to) entry.refuse("this link goes from a node to itself");
      if (const JsonNode* loss = entry.find("loss")) link.loss = parameter_value(*loss);
      if (const JsonNode* burst = entry.find("burst")) link.burst = parameter_value(*burst);
      if (const JsonNode* delay = entry.find("delay_ms")) {
        link.delay = from_seconds(parameter_value(*delay) / 1000);
      }
      const bool one_way = entry.find("one_way") && entry.at("one_way").boolean();
      for (int directions = one_way ? 1 : 2; directions > 0; --directions) {
        if (!seen.emplace(link.from, link.to).second) {
          entry.refuse("this link is given twice; to set each direction, add \"one_way\": true");
        }
        links.push_back(link);
        std::swap(link.from, link.to);
      }
    }
    return links;
  }

  void read_udp_links(const JsonNode& list) {
    std::set<std::pair<NodeIndex, NodeIndex>> seen;
    for (const JsonNode& entry : list.items()) {
      allow_keys(entry, "from to loss delay_ms mtu");
      UdpLink link{node_of(entry.at("from")), node_of(entry.at("to"))};
      if (link.from == link.to) entry.refuse("this link goes from a node to itself");
      if (!seen.insert(std::minmax(link.from, link.to)).second) {
        entry.refuse("this link is given twice; one entry serves both directions");
      }
      if (const JsonNode* loss = entry.find("loss")) link.loss = parameter_value(*loss);
      if (const JsonNode* delay = entry.find("delay_ms")) {
        link.delay = from_seconds(parameter_value(*delay) / 1000);
      }
      if (const JsonNode* mtu = entry.find("mtu")) {
        link.mtu = static_cast<std::size_t>(mtu->number(least_ip_mtu, max_mtu));
      }
      scenario_.udp_links.push_back(link);
    }
  }

  // One flow changes the base's only flow. A list replaces all of the base's.
  void read_traffic(const JsonNode& node) {
    if (node.type != JsonNode::Type::array) {
      if (scenario_.flows.size() > 1) {
        node.refuse("the base has several flows; give 'traffic' as a list, in [ ]");
      }
      return read_flow(node);
    }
    if (node.items().empty()) node.refuse("'traffic' lists no flow");
    std::vector<Flow> flows;
    for (const JsonNode& entry : node.items()) {
      if (flows.size() == max_flows) entry.refuse("a scenario has at most 16 flows");
      scenario_.flows = {{.name = "flow" + std::to_string(flows.size() + 1)}};
      read_flow(entry);
      flows.push_back(scenario_.flows.front());
    }
    scenario_.flows = std::move(flows);
  }

  void read_flow(const JsonNode& node) {
    Flow& traffic = scenario_.flows.front();
    read_keys(node, "name from to listeners bytes together texts deadline latest",
              "sources rate count start_after burst_messages burst_rate lifetime_ms priority "
              "only_subscribers receipts durable");
    if (node.find("count") && !node.find("rate")) traffic.rate = 0;
    if (const JsonNode* name = node.find("name")) traffic.name = trimmed(name->name());
    scenario_.origin.lines["traffic." + traffic.name] = node.line;
    if (const JsonNode* deadline = node.find("deadline")) {
      traffic.deadline = from_seconds(parameter_value(*deadline));
    }
    if (const JsonNode* latest = node.find("latest")) traffic.options.latest = latest->boolean();
    if (const JsonNode* from = node.find("from")) {
      if (node.find("sources")) from->refuse("give 'sources' or 'from', not both");
      traffic.from = nodes_of(*from);
    }
    if (const JsonNode* to = node.find("to")) traffic.to = nodes_of(*to);
    if (const JsonNode* nodes = node.find("listeners")) traffic.listeners = nodes_of(*nodes);
    if (const JsonNode* bytes = node.find("bytes"); bytes && bytes->children.size() == 2) {
      traffic.min_bytes = static_cast<std::size_t>(parameter_value(bytes->items()[0]));
      traffic.max_bytes = static_cast<std::size_t>(parameter_value(bytes->items()[1]));
    } else if (bytes) {
      if (bytes->type == JsonNode::Type::array) bytes->refuse("'bytes' is a size or [least, most]");
      set(*bytes);
    }
    if (const JsonNode* together = node.find("together")) traffic.together = together->boolean();
    if (const JsonNode* texts = node.find("texts")) {
      for (const JsonNode& text : texts->items()) traffic.texts.push_back(text.name());
    }
  }

  ScenarioEvent read_event(const JsonNode& node) const {
    allow_keys(node, "at action nodes");
    const auto* action =
        std::find(action_names.begin(), action_names.end(), node.at("action").keyword());
    if (action == action_names.end()) {
      node.at("action").refuse("'action' is stop, start, restart, split or join");
    }
    ScenarioEvent event{from_seconds(node.at("at").number(0, max_run_seconds)),
                        static_cast<Action>(action - action_names.begin())};
    if (event.action != Action::join) event.nodes = nodes_of(node.at("nodes"));
    return event;
  }

  const LayoutLoader& loader_;
  Scenario scenario_;
  std::string format_ = "scenario";
  std::vector<std::string> notes_;
  std::map<std::string, NodeIndex> ids_;
};

}  // namespace

double parameter_value(const JsonNode& node) {
  std::string cause;
  try {
    const Parameter& parameter = find_parameter(node.key);
    const auto value = parse_value(parameter, node.text);
    if (value) return checked_value(parameter, *value);
    cause = in_quotes(node.key) + " must be " + allowed_values(parameter) +
            (node.text.empty() ? "" : ", not " + in_quotes(node.text));
  } catch (const std::runtime_error& error) {
    cause = error.what();
  }
  node.refuse(cause);
}

ScenarioReading read_scenario_json(const JsonNode& root, const LayoutLoader& loader) {
  return ScenarioReader(loader).read(root);
}

}  // namespace rldp::lab
