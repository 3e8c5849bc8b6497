#pragma once

#include <chrono>
#include <cstdint>

namespace rldp {

using Duration = std::chrono::microseconds;

/// The host's monotonic time, from any origin. It has no now(): the engine is told the time.
struct HostClock {
  using duration = Duration;
};
using Time = std::chrono::time_point<HostClock>;

inline constexpr Time never = Time::max();
/// Before every real time, yet far enough from the limit that differences do not overflow.
inline constexpr Time long_ago{Duration{INT64_MIN / 4}};

constexpr double to_seconds(Duration duration) {
  return std::chrono::duration<double>(duration).count();
}

constexpr Duration from_seconds(double seconds) {
  return std::chrono::round<Duration>(std::chrono::duration<double>(seconds));
}

}  // namespace rldp
