#pragma once

#include <cmath>

#include "protocol/base/time.hpp"

namespace rldp {

/// An amount a second, with the past fading by a factor of e in each `memory`.
class RateMeter {
 public:
  static constexpr Duration usual_memory = std::chrono::milliseconds(500);

  explicit RateMeter(Duration memory = usual_memory) : memory_s_(to_seconds(memory)) {}

  double rate(Time now) const { return rate_ * std::exp(-to_seconds(now - at_) / memory_s_); }

  /// Returns the rate with this amount in it.
  template <typename Amount>
  double add(Amount amount, Time now) {
    rate_ = rate(now) + static_cast<double>(amount) / memory_s_;
    at_ = now;
    return rate_;
  }

 private:
  double memory_s_;
  double rate_ = 0;
  Time at_ = long_ago;
};

}  // namespace rldp
