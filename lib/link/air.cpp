#include "lib/link/air.hpp"

#include <cmath>

#include "lib/link/airtime.hpp"

namespace rldp {
namespace {
constexpr double busy_memory_seconds = 0.5;
}

void Air::set_traits(const InterfaceTraits& traits) {
  if (traits.rate > 0) rate_ = traits.rate;
  is_radio_ = traits.is_radio;
}

void Air::count_frame(std::size_t bytes, Time now) {
  busy_ = busy(now) + to_seconds(frame_time(bytes)) / busy_memory_seconds;
  counted_at_ = now;
}

Duration Air::frame_time(std::size_t bytes) const {
  if (is_radio_) return access_time(rate_) + airtime(bytes, rate_);
  return from_seconds(8 * static_cast<double>(bytes) / rate_);
}

double Air::busy(Time now) const {
  return busy_ * std::exp(-to_seconds(now - counted_at_) / busy_memory_seconds);
}

}  // namespace rldp
