#pragma once

#include <vector>

#include "protocol/neighbors/two_hop_view.hpp"

namespace rldp::reliable {

using Index = TwoHopView::Index;
/// A chance for each node of the two-hop view.
using Chances = std::vector<float>;

/// The chance that a link carries a frame. None is believed to be perfect.
float trusted(float quality);

/// For one packet, the chance that each node within two hops lacks it and will not ask by itself.
class Belief {
 public:
  /// For a packet that has just come from `sender`, or from this node. The other nodes lack it with
  /// at most `prior`, but for those that only we can give it to.
  Belief(const TwoHopView& view, std::optional<Index> sender, float prior);
  /// For a packet that no node is thought to lack.
  explicit Belief(const TwoHopView& view) : lacks_(view.size(), 0.F) {}

  const Chances& lacks() const { return lacks_; }
  void set(Index node, float lacks) { lacks_[node] = lacks; }
  /// A frame from that node, or from us, told of the packet. `weight` is what it counts for.
  void count_frame(const TwoHopView& view, Index sender, float weight);
  /// A radio that `retries` until each neighbour has acknowledged makes every link a good one.
  void count_own_frame(const TwoHopView& view, float weight, bool retries = false);

  /// A node has been named as a relay, and should be heard by then.
  void expect(const TwoHopView& view, Index relay, Time until, bool is_counted_on = true);
  void stop_expecting(ShortId relay);
  Time next_silence() const;
  /// Those that have been named in vain, once for each time.
  const wire::NodeList& silent_relays() const { return silent_; }
  /// Counts, once, the silence of each relay that should have been heard by now.
  void count_silences(const TwoHopView& view, Time now);
  /// The chances once the relays that are still expected have done their part.
  Chances outlook(const TwoHopView& view) const;

  /// The view has changed. `earlier` gives each of its nodes' index in the last one.
  void follow(std::span<const std::optional<Index>> earlier, float newcomer_lacks);

 private:
  struct Expected {
    ShortId relay{};
    /// The chance that it has the packet and sends it.
    float sends = 0;
    Time until;
    /// Not if it has been silent before, or if its silence would be noticed too late.
    bool is_counted_on = true;
  };

  Chances lacks_;
  ShortList<Expected, 2> expected_;
  wire::NodeList silent_;
};

/// What one more frame of ours would do for a packet.
struct Gain {
  /// The nodes that it is expected to add, with those behind a neighbour.
  float nodes = 0;
  /// The neighbours among those, and the mean quality of our links to them.
  float neighbors = 0;
  float quality = 0;
};

Gain gain_of(const TwoHopView& view, const Chances& lacks);
/// For a pruned packet, which no other neighbour will give them.
Gain gain_of_children(const TwoHopView& view, const Chances& lacks);

/// Partial dominant pruning by greedy set cover: the neighbours that would each add at least
/// `least_gain` nodes after our frame, the most useful first. The `silent` are named again while
/// they may lack the packet. The link to one that was silent twice may be gone, so others are named
/// to reach it.
wire::NodeList name_relays(const TwoHopView& view, const Chances& lacks, float least_gain,
                           std::span<const ShortId> silent = {});

}  // namespace rldp::reliable
