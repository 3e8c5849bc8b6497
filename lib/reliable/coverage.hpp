#pragma once

#include <span>

#include "lib/neighbors/two_hop_view.hpp"

namespace rldp::reliable {

/// Who, within two hops, probably still lacks one packet, given who is known to have sent it.
class Coverage {
 public:
  Coverage(const TwoHopView& view, std::span<const ShortId> carriers);

  /// Counts on a relay that has been named but not yet heard.
  void expect(ShortId relay);

  /// The chance that a neighbour has heard none of the carriers.
  float chance_missed(ShortId neighbor) const;
  /// How many neighbours a frame of ours would be the first to reach.
  float gain() const;
  /// Whether some neighbour can get the packet from no one but us.
  bool is_only_way() const;
  /// Partial dominant pruning by greedy set cover, weighted by link quality, and leaving out
  /// whoever is within two hops of any carrier. Each must add `worth` nodes, unless it is the way
  /// to a side that none is named for. The most useful comes first.
  wire::NodeList choose_relays(double worth) const;
  /// The chance that the wave stops on some side, as all of `relays` there missed our frame. A side
  /// with a carrier among the neighbours has the packet.
  float chance_stalled(std::span<const ShortId> relays) const;

 private:
  using Index = TwoHopView::Index;
  template <typename Value>
  using PerNode = ShortList<Value, 32>;

  void reach(Index sender);

  const TwoHopView& view_;
  ShortList<Index, 8> carriers_;
  /// For each node, from 1 down to 0: how much it still needs a frame over a trusted link.
  PerNode<float> need_;
  PerNode<bool> side_reached_;
};

}  // namespace rldp::reliable
