#include "lib/link/air.hpp"

#include <algorithm>
#include <cmath>

#include "lib/base/limits.hpp"
#include "lib/link/airtime.hpp"

namespace rldp {
namespace {
constexpr double busy_memory_seconds = 0.5;
}

void Air::set_medium(double rate, bool is_radio, Duration least_time) {
  rate_ = rate;
  is_radio_ = is_radio;
  least_time_ = least_time;
}

void Air::set_copy_times(Duration empty, Duration full) {
  empty_copies_ = empty;
  full_copies_ = full;
}

void Air::count_time(Duration taken, Time now) {
  busy_ = busy(now) + to_seconds(taken) / busy_memory_seconds;
  counted_at_ = now;
}

Duration Air::broadcast_time(std::size_t bytes) const {
  if (is_radio_) return access_time(rate_) + airtime(bytes, rate_);
  return from_seconds(8 * static_cast<double>(bytes) / rate_);
}

Duration Air::frame_time(std::size_t bytes) const {
  const Duration broadcast = std::max(broadcast_time(bytes), least_time_);
  if (full_copies_ == Duration{}) return broadcast;
  const Duration for_bytes = (full_copies_ - empty_copies_) * static_cast<Duration::rep>(bytes) /
                             static_cast<Duration::rep>(max_mtu);
  return std::min(broadcast, empty_copies_ + for_bytes);
}

double Air::busy(Time now) const {
  return busy_ * std::exp(-to_seconds(now - counted_at_) / busy_memory_seconds);
}

}  // namespace rldp
