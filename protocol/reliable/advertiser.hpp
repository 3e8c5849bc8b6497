#pragma once

#include <vector>

#include "protocol/algorithms/algorithm.hpp"
#include "protocol/reliable/beliefs.hpp"

namespace rldp::reliable {

/// Advertises each stream's newest packet in hellos, so that a neighbour learns of a loss that no
/// later packet reveals. The more neighbours there are to say it, the less often each does.
class Advertiser {
 public:
  Advertiser(const Context& context, const PacketStore& store, const Beliefs& beliefs)
      : context_(context), store_(store), beliefs_(beliefs) {}

  void write(wire::Body& body, std::size_t room, Time now);

 private:
  /// The chance to advertise a fresh packet. It may be above 1.
  double share(const TwoHopView& view) const;
  void watch_for_newcomers(const TwoHopView& view, Time now);

  Context context_;
  const PacketStore& store_;
  const Beliefs& beliefs_;
  std::vector<ShortId> neighbors_;
  Time newcomer_at_ = long_ago;
};

}  // namespace rldp::reliable
