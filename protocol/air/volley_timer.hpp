#pragma once

#include "protocol/air/rate_choice.hpp"
#include "protocol/base/token_bucket.hpp"

namespace rldp {

/// When probes go out, and at which rates. They take a small share of this node's own airtime, so
/// a node with much to send follows motion closely and an idle one costs next to nothing.
class VolleyTimer {
 public:
  struct Shot {
    Probe probe;
    /// 0 for the rate in use.
    double rate = 0;
  };

  explicit VolleyTimer(Random& random) : random_(random) {}

  void set_wanted(bool is_wanted, Time now);
  /// There is news: the next volley comes soon.
  void hurry(Time now);
  Time deadline() const { return due_; }

  /// The volley that is due, the fastest first. `common` holds what all its probes say, and
  /// `own_share` is the share of the time that our other frames take.
  std::vector<Shot> take(Probe common, const RateChoice& choice, const ProbedLinks& probed,
                         double own_share, Time now);

 private:
  Random& random_;
  Time due_ = never;
  Time sent_at_ = long_ago;
  Time beacon_at_ = long_ago;
  /// For each node that shares the job.
  Duration beacon_wait_{};
  unsigned quick_left_ = 0;
  std::uint8_t volley_ = 0;
  std::uint8_t count_ = 0;
  std::vector<ListedLinkRate> last_heard_;
  TokenBucket hurries_{0.25, 8};
};

}  // namespace rldp
