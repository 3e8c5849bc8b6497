#pragma once

#include <algorithm>
#include <cstdint>
#include <utility>

#include "protocol/base/time.hpp"

namespace rldp {

/// The delays of the way to a neighbour. Both are zero on a radio or a plain wire.
class LinkTiming {
 public:
  void count_round_trip(Duration taken, Time now) {
    if (now - period_began_ > round_trip_period) {
      earlier_least_ = std::exchange(least_, Duration::max());
      period_began_ = now;
    }
    least_ = std::min(least_, taken);
    timed_at_ = now;
  }
  /// The least of the last minute or two, which is the part that no queue explains.
  Duration round_trip() const {
    return timed_at_ == long_ago ? Duration{} : std::min(least_, earlier_least_);
  }
  Time timed_at() const { return timed_at_; }

  void count_late_frame(Duration lateness) {
    reordering_ = std::max(reordering_, std::min(lateness, longest_reordering));
  }
  /// Once a hello.
  void fade() { reordering_ = reordering_ * 15 / 16; }
  /// For how long a frame that has been overtaken may still come.
  Duration reordering() const { return reordering_ * 5 / 4; }

 private:
  static constexpr Duration round_trip_period = std::chrono::seconds(60);
  /// A frame that is later than this is better asked for.
  static constexpr Duration longest_reordering = std::chrono::milliseconds(100);

  Duration least_ = Duration::max();
  Duration earlier_least_ = Duration::max();
  Time period_began_ = long_ago;
  Time timed_at_ = long_ago;
  Duration reordering_{};
};

/// Follows a rising number at a distance in time, so that a hole below it is known to be a loss and
/// not a frame that is still on its way.
class TrailingMark {
 public:
  /// A value that `newest` had at least `delay` ago. No limit at all, if it has not risen since.
  std::uint64_t follow(std::uint64_t newest, Duration delay, Time now) {
    if (now - marked_at_ >= delay) {
      trailing_ = std::exchange(marked_, newest);
      marked_at_ = now;
    }
    return delay == Duration{} || trailing_ == newest ? UINT64_MAX : trailing_;
  }

 private:
  std::uint64_t trailing_ = 0;
  std::uint64_t marked_ = 0;
  Time marked_at_ = long_ago;
};

}  // namespace rldp
