#pragma once

#include <algorithm>
#include <span>

#include "lib/neighbors/two_hop_view.hpp"
#include "lib/reliable/tuning.hpp"

namespace rldp::reliable {

/// How many nodes a relay must add.
struct Worth {
  /// The first that is named, and any that is deciding whether to send.
  double first = tuning::least_worth;
  /// Each one more to be named, whose turn delays the packet.
  double further = tuning::least_worth;
};

/// Who, within two hops, probably still lacks one packet, given who is known to have sent it.
class Coverage {
 public:
  /// A link of `trusted_quality` or better is counted on to carry the packet.
  Coverage(const TwoHopView& view, std::span<const ShortId> carriers,
           double trusted_quality = tuning::good_link);

  /// Counts on no one having heard the carriers.
  void doubt_carriers();
  /// Counts on a relay that has been named but not yet heard.
  void expect(ShortId relay);

  /// The chance that a neighbour has heard none of the carriers.
  float chance_missed(ShortId neighbor) const;
  /// How many neighbours a frame of ours would be the first to reach.
  float gain() const;
  /// Whether some neighbour can get the packet from no one but us.
  bool is_only_way() const;
  /// Partial dominant pruning by greedy set cover, weighted by link quality, and leaving out
  /// whoever is within two hops of any carrier. The bar is lowest for the way to a component that
  /// none is named for. The most useful comes first. `silent` nodes count as out of our reach.
  wire::NodeList choose_relays(Worth worth, std::span<const ShortId> silent = {}) const;

  struct Exposure {
    float risk = 0;
    /// Whether that risk is a relay's, whose frame will end it.
    bool can_be_acknowledged = false;
  };
  /// The worst chance that a component which no carrier or holder is in still lacks the packet,
  /// after we have sent it this often and overheard none of `relays` there.
  Exposure exposure(std::span<const ShortId> relays, std::span<const ShortId> holders, double sends,
                    bool expects_relays) const;

 private:
  using Index = TwoHopView::Index;
  template <typename Value>
  using PerNode = ShortList<Value, 32>;

  void reach(Index sender);
  /// A packet's way back makes a component reached, but only a relay takes it further in time.
  void doubt_silent_relays(std::span<const ShortId> relays, PerNode<bool>& is_safe) const;
  float trust(float quality) const { return std::min(1.F, quality / trusted_quality_); }

  const TwoHopView& view_;
  float trusted_quality_;
  ShortList<Index, 8> carriers_;
  /// For each node, from 1 down to 0: how much it still needs a frame over a trusted link.
  PerNode<float> need_;
  PerNode<bool> component_reached_;
};

/// How many neighbours our next frame would mend, when we have sent the packet this often. Those
/// behind weak links do not count.
double expected_lacking(const TwoHopView& view, std::span<const ShortId> carriers,
                        std::span<const ShortId> holders, double sends);

}  // namespace rldp::reliable
