#pragma once

#include <cmath>

#include "lib/base/time.hpp"

namespace rldp::daemon {

/// An amount a second, averaged over about the last half second.
class RateMeter {
 public:
  double rate(Time now) const { return rate_ * std::exp(-to_seconds(now - at_) / memory_s); }

  /// Returns the rate with this amount in it.
  double add(std::size_t amount, Time now) {
    rate_ = rate(now) + static_cast<double>(amount) / memory_s;
    at_ = now;
    return rate_;
  }

 private:
  static constexpr double memory_s = 0.5;

  double rate_ = 0;
  Time at_ = long_ago;
};

}  // namespace rldp::daemon
