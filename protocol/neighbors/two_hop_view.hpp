#pragma once

#include <map>
#include <optional>
#include <span>
#include <vector>

#include "protocol/neighbors/neighbor.hpp"

namespace rldp {

/// The two-way links within two hops of this node, which is itself left out. Nodes have dense
/// indices, the neighbours first, so that algorithms can keep a value for each in a vector.
class TwoHopView {
 public:
  using Index = std::size_t;

  struct Hearer {
    Index node = 0;
    float quality = 0;
  };

  TwoHopView() = default;
  TwoHopView(ShortId self, const std::map<ShortId, Neighbor>& table, Time now,
             std::uint64_t version = 0);

  /// Tells one view of a neighbourhood from the next, whose indices may differ.
  std::uint64_t version() const { return version_; }

  std::size_t size() const { return nodes_.size(); }
  std::size_t neighbor_count() const { return neighbor_count_; }
  ShortId id(Index node) const { return nodes_[node].id; }
  std::optional<Index> find(ShortId id) const;

  /// The chance that a neighbour hears our next frame, and that we hear its.
  float quality_out(Index neighbor) const { return nodes_[neighbor].quality_out; }
  float quality_in(Index neighbor) const { return nodes_[neighbor].quality_in; }
  /// Who hears a node. For one two hops away, only our neighbours are known.
  std::span<const Hearer> hearers(Index node) const { return nodes_[node].hearers; }
  /// A neighbour's number of two-way links, ours included.
  std::size_t degree(Index neighbor) const { return nodes_[neighbor].hearers.size() + 1; }
  /// Nodes in different components are joined, as far as this view shows, only through us.
  Index component(Index node) const { return nodes_[node].component; }
  bool is_cut_vertex() const { return is_cut_vertex_; }

 private:
  struct Node {
    ShortId id{};
    float quality_out = 0;
    float quality_in = 0;
    Index component = 0;
    std::vector<Hearer> hearers;
  };

  Index add(ShortId id);
  void find_sides();

  std::uint64_t version_ = 0;
  std::vector<Node> nodes_;
  std::size_t neighbor_count_ = 0;
  bool is_cut_vertex_ = false;
  /// Sorted by id.
  std::vector<std::pair<ShortId, Index>> indices_;
};

}  // namespace rldp
