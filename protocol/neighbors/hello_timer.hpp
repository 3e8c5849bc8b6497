#pragma once

#include "protocol/base/random.hpp"
#include "protocol/base/token_bucket.hpp"

namespace rldp {

/// After traffic or a change among the neighbours, hellos keep their usual interval for this long.
inline constexpr Duration settling_time = std::chrono::seconds(3);

/// When hellos go out: one a second, and a few more while a node starts, so that it is proven and
/// listed within tens of milliseconds. As in Trickle, the interval grows while nothing happens.
class HelloTimer {
 public:
  HelloTimer(Random& random, Time now);

  /// Begins a start-up: the node is new, or one of its interfaces is.
  void restart(Time now);
  bool is_starting(Time now) const;
  /// Something happened: back to the usual interval.
  void reset(Time now);
  /// Asks for an extra hello soon, spread among this many others that may answer too.
  void hurry(std::size_t competitors, Time now);
  /// Asks for another hello, in case the one that is going out draws no answer.
  void retry(Time now);
  /// There is news for the whole network: an extra hello soon, and a few more in case it is lost.
  void announce(std::size_t competitors, Time now);
  void stop_retrying() { retry_at_ = never; }
  /// Every neighbour has the news.
  void stop_repeating() { repeats_left_ = 0; }

  Time deadline() const {
    return std::min({periodic_at_, extra_at_, retry_at_, repeats_left_ > 0 ? repeat_at_ : never});
  }
  /// Notes that a hello is going out. Returns whether it is the periodic one.
  bool take(unsigned max_slowdown, Time now);
  /// The present interval, as a multiple of the usual one.
  unsigned slowdown() const { return slowdown_; }

 private:
  Random& random_;
  Time started_;
  Time periodic_at_;
  Time reset_at_ = long_ago;
  unsigned slowdown_ = 1;
  Time extra_at_ = never;
  Time retry_at_ = never;
  unsigned repeats_left_ = 0;
  Duration repeat_wait_{};
  Time repeat_at_ = never;
  /// Recordings of starting nodes can draw no more than this from us.
  TokenBucket extras_{2, 8};
};

}  // namespace rldp
