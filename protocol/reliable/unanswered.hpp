#pragma once

#include <map>

#include "protocol/neighbors/neighborhood.hpp"

namespace rldp::reliable {

/// How often each neighbour has been asked to speak since it was last heard. That shows a broken
/// link within a few frames, where hellos take seconds.
class Unanswered {
 public:
  explicit Unanswered(const Neighborhood& neighborhood) : neighborhood_(neighborhood) {}

  /// The time in which a neighbour should have answered, where the air alone takes `turnaround`.
  Duration patience(ShortId neighbor, Duration turnaround) const;
  /// Our frame asks the neighbour for an answer.
  void count(ShortId neighbor, Duration turnaround, Time now);
  /// Others have shown that it has lost us, unless it has been heard since that time.
  void doubt(ShortId neighbor, Time since, Time now);

  /// Since when loss has no longer explained its silence, or `never`.
  Time lost_since(ShortId neighbor) const;
  bool is_lost(ShortId neighbor) const { return lost_since(neighbor) != never; }
  /// Whether it has been silent for this long, and no answer is still to be expected.
  bool is_due(ShortId neighbor, Duration interval, Duration turnaround, Time now) const;
  void expire();

 private:
  struct Silence {
    Time asked_at = long_ago;
    unsigned in_vain = 0;
    Time lost_at = never;
  };

  Time heard_at(ShortId neighbor) const;

  const Neighborhood& neighborhood_;
  /// No more than the table of neighbours holds.
  std::map<ShortId, Silence> silences_;
};

}  // namespace rldp::reliable
