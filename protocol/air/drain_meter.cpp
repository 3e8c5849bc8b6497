#include "protocol/air/drain_meter.hpp"

#include <algorithm>

namespace rldp {
namespace {

/// The memory is far longer than a socket's buffer, whose first frames seem to take no time.
constexpr double remembered_bytes = 48'000;
constexpr double remembered_seconds = 4;
constexpr double fastest_rate = 1e9;
constexpr double slowest_rate = 1e3;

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

}  // namespace rldp
