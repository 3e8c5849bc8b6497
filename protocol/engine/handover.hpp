#pragma once

#include "protocol/engine/reports.hpp"
#include "protocol/neighbors/neighborhood.hpp"

namespace rldp {

/// Tells a node that is about to stop when its own messages are in other hands. No one confirms
/// them, so that is when they have gone out and no neighbour has asked for one for a while.
class Handover {
 public:
  Handover(ShortId self, const Neighborhood& neighborhood, Time now)
      : self_(self), neighborhood_(neighborhood), started_(now) {}

  void note_accepted(Time now);
  void note_sent(const wire::Body& body, Time now);
  void note_heard(const wire::Body& body, Time now);

  /// `unsent` of our messages have yet to go out whole.
  HandoverReport report(std::size_t unsent, Time now) const;

 private:
  ShortId self_;
  const Neighborhood& neighborhood_;
  Time started_;
  /// When a packet of ours last went out or was asked for, or a neighbour came to hear of them.
  Time active_at_ = long_ago;
  /// The messages that were accepted since a neighbour last heard us.
  std::size_t unheard_ = 0;
};

}  // namespace rldp
