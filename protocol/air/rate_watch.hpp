#pragma once

#include <cstddef>
#include <optional>
#include <vector>

#include "protocol/base/time.hpp"

namespace rldp {

/// Notices a radio that broadcasts far more slowly than it is believed to, and measures its rate.
///
/// It can tell only while the host makes us wait for room. A busy channel does that too, but
/// unevenly, whereas a slow radio takes the same time for every byte.
class RateWatch {
 public:
  /// One broadcast, after which the host had no room for a while.
  struct Wait {
    std::size_t bytes = 0;
    /// Less the usual wait for the channel.
    Duration taken;
    /// At the rate that was asked for.
    Duration expected;
  };

  /// `slowest` is the band's slowest rate, which a measurement close to it is taken for.
  void count(const Wait& wait, double slowest, Time now);
  /// In bits a second. Empty while the radio does as believed.
  std::optional<double> measured_rate() const { return measured_rate_; }
  /// For a caller that paces its frames by the measurement, and so would never see it refuted.
  void forget_if_old(Time now);

 private:
  /// Of the slow ones among the frames counted since the last verdict.
  std::vector<double> slow_rates_;
  std::size_t frames_ = 0;
  std::optional<double> measured_rate_;
  Time measured_at_ = long_ago;
};

}  // namespace rldp
