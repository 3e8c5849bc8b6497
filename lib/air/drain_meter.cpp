#include "lib/air/drain_meter.hpp"

#include <algorithm>

namespace rldp {
namespace {

/// The memory is far longer than a socket's buffer, whose first frames seem to take no time.
constexpr double remembered_bytes = 48'000;
constexpr double remembered_seconds = 4;
constexpr double fastest_rate = 1e9;
constexpr double slowest_rate = 1e3;
constexpr std::size_t frames_for_verdict = 32;

}  // namespace

void DrainMeter::count(std::size_t bytes, Duration waited) {
  bytes_ += static_cast<double>(bytes);
  seconds_ += to_seconds(waited);
  const double excess = std::max({1.0, bytes_ / remembered_bytes, seconds_ / remembered_seconds});
  bytes_ /= excess;
  seconds_ /= excess;
}

double DrainMeter::rate() const {
  return std::max(slowest_rate, 8 * bytes_ / std::max(seconds_, 8 * bytes_ / fastest_rate));
}

void RateWatch::count(Duration waited, Duration at_slowest) {
  waited_ += waited;
  at_slowest_ += at_slowest;
  if (++frames_ < frames_for_verdict) return;
  if (waited_ < at_slowest_ / 2) {
    is_ignored_ = false;
  } else if (waited_ > at_slowest_ * 3 / 4 && heard_ < waited_ / 3) {
    is_ignored_ = true;
  }
  pause();
}

void RateWatch::pause() {
  frames_ = 0;
  waited_ = at_slowest_ = heard_ = {};
}

}  // namespace rldp
