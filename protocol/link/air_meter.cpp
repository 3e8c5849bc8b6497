#include "protocol/link/air_meter.hpp"

#include <algorithm>

#include "protocol/base/limits.hpp"
#include "protocol/link/airtime.hpp"

namespace rldp {

void AirMeter::set_medium(double rate, bool is_radio, Duration least_time) {
  rate_ = rate;
  is_radio_ = is_radio;
  least_time_ = least_time;
}

void AirMeter::set_copy_times(Duration empty, Duration full) {
  empty_copies_ = empty;
  full_copies_ = full;
}

Duration AirMeter::broadcast_time(std::size_t bytes) const {
  if (is_radio_) return broadcast_time(bytes, rate_);
  return from_seconds(8 * static_cast<double>(bytes) / rate_);
}

Duration AirMeter::broadcast_time(std::size_t bytes, double rate) const {
  return access_time_ + airtime(bytes, rate);
}

Duration AirMeter::copy_time(std::size_t bytes, double rate) const {
  return access_time_ + unicast_airtime(bytes, rate);
}

Duration AirMeter::frame_time(std::size_t bytes) const {
  const Duration broadcast = std::max(broadcast_time(bytes), least_time_);
  if (full_copies_ == Duration{}) return broadcast;
  const Duration for_bytes = (full_copies_ - empty_copies_) * static_cast<Duration::rep>(bytes) /
                             static_cast<Duration::rep>(max_mtu);
  return std::min(broadcast, empty_copies_ + for_bytes);
}

}  // namespace rldp
