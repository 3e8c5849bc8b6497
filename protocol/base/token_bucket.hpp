#pragma once

#include <algorithm>

#include "protocol/base/time.hpp"

namespace rldp {

/// Allows `burst` events at once, and `rate` a second in the long run.
class TokenBucket {
 public:
  TokenBucket(double rate, double burst) : rate_(rate), burst_(burst), tokens_(burst) {}

  double rate() const { return rate_; }
  double tokens(Time now) const {
    return std::min(burst_, tokens_ + rate_ * to_seconds(now - counted_at_));
  }
  /// When there is a token to take.
  Time ready_at() const { return counted_at_ + from_seconds(std::max(0.0, 1 - tokens_) / rate_); }

  void take(Time now) {
    tokens_ = tokens(now) - 1;
    counted_at_ = now;
  }

  void give_back() { tokens_ += 1; }

  /// Takes a token only if there is one.
  bool try_take(Time now) {
    if (tokens(now) < 1) return false;
    take(now);
    return true;
  }

  void set_limits(double rate, double burst, Time now) {
    tokens_ = std::min(tokens(now), burst);
    counted_at_ = now;
    rate_ = rate;
    burst_ = burst;
  }

 private:
  double rate_;
  double burst_;
  double tokens_;
  Time counted_at_ = long_ago;
};

}  // namespace rldp
