#include "protocol/neighbors/two_hop_view.hpp"

#include <algorithm>

#include "protocol/neighbors/link_lists.hpp"

namespace rldp {
namespace {

constexpr float seldom_heard = 0.5F;

/// A node learns how well it is heard from the hearer's hellos. Where most of those are lost, what
/// it knows may be old, and the hearer's own word is better.
float fresher_quality(ShortId sender, const wire::HelloLink& link, const Neighbor& hearer) {
  if (link.quality_in >= seldom_heard) return link.quality_out;
  const wire::HelloLink* own = find_link(hearer.hello.links, sender);
  return own == nullptr ? wire::least_quality : std::min(own->quality_in, link.quality_out);
}

}  // namespace

TwoHopView::TwoHopView(ShortId self, const std::map<ShortId, Neighbor>& table, Time now,
                       std::uint64_t version)
    : version_(version) {
  std::vector<const Neighbor*> neighbors;
  bool is_among_copies = false;
  for (const auto& [id, neighbor] : table) {
    if (!neighbor.is_two_way(now)) continue;
    if (neighbor.is_bypassed()) {
      is_among_copies = is_among_copies || neighbor.is_selective;
      continue;
    }
    Node& node = nodes_[add(id)];
    const float presence = neighbor.presence(now);
    node.quality_out = neighbor.quality_out * presence;
    node.quality_in = neighbor.quality_in.value() * presence;
    neighbors.push_back(&neighbor);
  }
  neighbor_count_ = neighbors.size();
  for (Index neighbor = 0; neighbor < neighbor_count_; ++neighbor) {
    const auto& links = neighbors[neighbor]->hello.links;
    nodes_[neighbor].hearers.reserve(links.size());
    // Links and neighbours are both in the order of their ids, and in a crowd much the same.
    Index next = 0;
    for (const wire::HelloLink& link : links) {
      if (link.node == self || link.quality_out == 0) continue;
      while (next < neighbor_count_ && id(next) < link.node) ++next;
      const Index other = next < neighbor_count_ && id(next) == link.node ? next : add(link.node);
      nodes_[neighbor].hearers.push_back(
          {other, other < neighbor_count_ ? fresher_quality(id(neighbor), link, *neighbors[other])
                                          : link.quality_out});
      // That a neighbour hears a far node's hellos says nothing of data that goes another way.
      if (other >= neighbor_count_ && !is_among_copies && link.quality_out > wire::least_quality) {
        nodes_[other].hearers.push_back({neighbor, link.quality_in});
      }
    }
  }
  find_sides();
}

std::optional<TwoHopView::Index> TwoHopView::find(ShortId id) const {
  const auto found = std::lower_bound(indices_.begin(), indices_.end(), std::pair(id, Index{0}));
  if (found == indices_.end() || found->first != id) return std::nullopt;
  return found->second;
}

TwoHopView::Index TwoHopView::add(ShortId id) {
  const auto place = std::lower_bound(indices_.begin(), indices_.end(), std::pair(id, Index{0}));
  if (place != indices_.end() && place->first == id) return place->second;
  const Index index = nodes_.size();
  indices_.insert(place, {id, index});
  nodes_.push_back({.id = id, .component = index});
  return index;
}

/// Union-find, with each component named after its lowest index, which is a neighbour's.
void TwoHopView::find_sides() {
  const auto root = [&](Index node) {
    while (nodes_[node].component != node)
      node = nodes_[node].component = nodes_[nodes_[node].component].component;
    return node;
  };
  for (Index neighbor = 0; neighbor < neighbor_count_; ++neighbor) {
    for (const Hearer& hearer : nodes_[neighbor].hearers) {
      const Index a = root(neighbor);
      const Index b = root(hearer.node);
      nodes_[std::max(a, b)].component = std::min(a, b);
    }
  }
  for (Index node = 0; node < nodes_.size(); ++node) {
    nodes_[node].component = root(node);
    is_cut_vertex_ = is_cut_vertex_ || nodes_[node].component != 0;
  }
}

}  // namespace rldp
