#include "protocol/air/rate_watch.hpp"

#include <algorithm>

#include "protocol/link/socket_buffer.hpp"

namespace rldp {
namespace {

constexpr std::size_t frames_for_verdict = 32;
/// One station that we cannot hear may double every frame's time.
constexpr int clearly_longer = 2;
/// Rates within this ratio are one rate, measured twice.
constexpr double same_rate_ratio = 4.0 / 3;
constexpr double slowest_measured_rate = 10e3;
constexpr Duration measurement_life = std::chrono::minutes(10);

bool are_alike(double rate, double other) {
  return std::max(rate, other) <= same_rate_ratio * std::min(rate, other);
}

}  // namespace

void RateWatch::count(const Wait& wait, double slowest, Time now) {
  if (wait.taken > clearly_longer * wait.expected + send_queue_retry) {
    slow_rates_.push_back(8 * static_cast<double>(wait.bytes) / to_seconds(wait.taken));
  }
  if (++frames_ < frames_for_verdict) return;
  const std::size_t slow = slow_rates_.size();
  std::ranges::sort(slow_rates_);
  if (slow <= frames_ / 4) {
    measured_rate_.reset();
  } else if (slow >= frames_ * 3 / 4 &&
             are_alike(slow_rates_[slow / 4], slow_rates_[slow * 3 / 4])) {
    const double median = std::max(slow_rates_[slow / 2], slowest_measured_rate);
    measured_rate_ = are_alike(median, slowest) ? slowest : median;
    measured_at_ = now;
  }
  frames_ = 0;
  slow_rates_.clear();
}

void RateWatch::forget_if_old(Time now) {
  if (now - measured_at_ > measurement_life) measured_rate_.reset();
}

}  // namespace rldp
