#pragma once

#include "lib/base/token_bucket.hpp"
#include "lib/reliable/tuning.hpp"

namespace rldp::reliable {

/// How many packets a second a source may send in one class. It is cut on congestion, and grows
/// while it is what holds the source back.
class Pace {
 public:
  Time ready_at() const { return bucket_.ready_at(); }
  /// A trickle of short-lived packets is free: held back they would be worthless, and under
  /// congestion it is better that relays drop them.
  void take(bool is_short_lived, Time now);
  void adjust(Time congested_at, Time now);

 private:
  static double burst_at(double rate);
  void set_rate(double rate, Time now);

  TokenBucket bucket_{tuning::first_pace, burst_at(tuning::first_pace)};
  /// What the source has really sent lately, in packets a second.
  double used_rate_ = 0;
  Time used_at_ = long_ago;
  TokenBucket trickle_{tuning::free_trickle, 2};
  Time cut_at_ = long_ago;
  /// Up to here the pace grows freely, as it was well below what last caused congestion.
  double safe_rate_ = 0;
};

}  // namespace rldp::reliable
