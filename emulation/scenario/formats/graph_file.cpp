#include <cmath>
#include <set>

#include "emulation/scenario/formats/layout_files.hpp"
#include "emulation/system/text.hpp"

namespace rldp::lab {
namespace {

/// The share of frames that get through from a link's source to its target, and back.
struct Shares {
  double forward = 1;
  double reverse = 1;
};

/// The names for those two among a NetJSON link's properties. OLSR's link quality is the share that
/// the source hears, and the neighbour's is the share that the target hears.
constexpr std::array<std::pair<const char*, const char*>, 4> netjson_qualities{{
    {"quality_forward", "quality_reverse"},
    {"nlq", "lq"},
    {"neighbor_link_quality", "link_quality"},
    {"neighborlinkquality", "linkquality"},
}};

class GraphReader {
 public:
  explicit GraphReader(const JsonNode& root) : root_(root) {
    const JsonNode* type = root.find("type");
    if (type && lower_case(trimmed(type->text)) != "networkgraph") {
      type->refuse("'type' must be NetworkGraph, not " + in_quotes(type->text));
    }
    // Taken for meshnet-lab's, a graph that only lacks its type would have lossless links.
    netjson_ = type || root.find("metric");
    if (const JsonNode* metric = root.find("metric")) metric_ = metric->text;
    reading_.format = netjson_ ? "NetJSON" : "meshnet-lab";
  }

  LayoutReading read(const std::vector<std::string>& link_types) {
    if (const JsonNode* nodes = root_.find("nodes")) {
      for (const JsonNode& node : nodes->items()) add_listed(node);
    }
    nodes_listed_ = !ids_.empty();
    for (const JsonNode& link : root_.at("links").items()) {
      const NodeIndex from = end_of(link.at("source"));
      const NodeIndex to = end_of(link.at("target"));
      const JsonNode* type = link.find("type");
      const std::string kind = type ? lower_case(type->text) : "";
      if (link_types.empty() || std::count(link_types.begin(), link_types.end(), kind) > 0) {
        add_link(link, from, to);
      }
    }
    Graph graph{names()};
    for (const auto& [ends, direction] : directions_) {
      graph.links.push_back({ends.first, ends.second, 1 - direction.share});
    }
    reading_.layout = std::move(graph);
    note(repeats_, "Links listed again, of which the best counts: ");
    note(loops_, "Links from a node to itself, left out: ");
    note(unrated_, "Links taken as lossless, for want of lq and nlq, or a cost in ETX: ");
    return std::move(reading_);
  }

 private:
  struct Direction {
    double share = 0;
    bool listed = false;
  };

  NodeIndex add_node(const JsonNode& id, std::string label) {
    if (ids_.size() == max_nodes) id.refuse("it has more than 10,000 nodes");
    if (!reading_.ids.emplace(id.name(), ids_.size()).second) {
      id.refuse("node " + in_quotes(id.name()) + " is listed twice; give each its own id");
    }
    ids_.push_back(id.name());
    labels_.push_back(std::move(label));
    return ids_.size() - 1;
  }

  void add_listed(const JsonNode& node) {
    if (node.type != JsonNode::Type::object) {
      add_node(node, "");
      return;
    }
    const JsonNode* label = node.find("label") ? node.find("label") : node.find("name");
    const NodeIndex index = add_node(node.at("id"), label ? label->name() : "");
    if (const JsonNode* addresses = node.find("local_addresses")) {
      for (const JsonNode& address : addresses->children) owners_[address.text].insert(index);
    }
  }

  NodeIndex end_of(const JsonNode& id) {
    const auto known = reading_.ids.find(id.name());
    if (known != reading_.ids.end()) return known->second;
    if (const auto owners = owners_.find(id.name()); owners != owners_.end()) {
      if (owners->second.size() == 1) return *owners->second.begin();
      id.refuse("several nodes have " + in_quotes(id.name()) +
                " among their 'local_addresses'; name this link's node by its id");
    }
    if (nodes_listed_) {
      id.refuse("this link names node " + in_quotes(id.name()) + ", which 'nodes' does not list");
    }
    return add_node(id, "");
  }

  Shares shares_of(const JsonNode& link) {
    const auto pair_in = [](const JsonNode& object, const char* forward, const char* reverse) {
      const JsonNode* there = object.find(forward);
      const JsonNode* back = object.find(reverse);
      if (!there && !back) return std::optional<Shares>();
      return std::optional(
          Shares{(there ? there : back)->number(0, 1), (back ? back : there)->number(0, 1)});
    };
    if (!netjson_) return pair_in(link, "source_tq", "target_tq").value_or(Shares{});
    if (const JsonNode* properties = link.find("properties")) {
      for (const auto& [forward, reverse] : netjson_qualities) {
        if (auto shares = pair_in(*properties, forward, reverse)) return *shares;
      }
    }
    const JsonNode* cost = link.find("cost");
    if (!cost || lower_case(metric_).find("etx") == std::string::npos) {
      ++unrated_;
      return {};
    }
    // ETX is 1 / (forward * reverse), and does not say which direction is the worse.
    const double share = 1 / std::sqrt(cost->number(1, 1e12));
    return {share, share};
  }

  void add_link(const JsonNode& link, NodeIndex from, NodeIndex to) {
    if (from == to) {
      ++loops_;
      return;
    }
    const Shares shares = shares_of(link);
    Direction& forward = directions_[{from, to}];
    Direction& reverse = directions_[{to, from}];
    // NetJSON may list each direction by itself, and that entry outranks what the other implies.
    repeats_ += forward.listed;
    forward = {std::max(forward.listed ? forward.share : 0, shares.forward), true};
    if (netjson_ && reverse.listed) return;
    reverse = {std::max(reverse.share, shares.reverse), !netjson_};
  }

  /// A label serves as the name unless it could mean another node.
  std::vector<std::string> names() const {
    std::map<std::string, int> uses;
    for (const std::string& label : labels_) ++uses[label];
    std::vector<std::string> names = ids_;
    for (NodeIndex node = 0; node < names.size(); ++node) {
      const std::string& label = labels_[node];
      if (!label.empty() && uses[label] == 1 && !reading_.ids.contains(label)) names[node] = label;
    }
    return names;
  }

  void note(std::size_t count, const std::string& what) {
    if (count > 0) reading_.notes.push_back(what + std::to_string(count) + ".");
  }

  const JsonNode& root_;
  bool netjson_ = false;
  bool nodes_listed_ = false;
  std::string metric_;
  std::vector<std::string> ids_;
  std::vector<std::string> labels_;
  /// The nodes that have each local address. Gateways often share one that no link names.
  std::map<std::string, std::set<NodeIndex>> owners_;
  std::map<std::pair<NodeIndex, NodeIndex>, Direction> directions_;
  std::size_t repeats_ = 0;
  std::size_t loops_ = 0;
  std::size_t unrated_ = 0;
  LayoutReading reading_;
};

}  // namespace

LayoutReading read_graph(const JsonNode& root, const std::vector<std::string>& link_types) {
  const JsonNode* collection = root.find("collection");
  if (collection && collection->items().size() != 1) {
    collection->refuse("this collection does not hold exactly one graph; save the one you want");
  }
  return GraphReader(collection ? collection->items().front() : root).read(link_types);
}

}  // namespace rldp::lab
