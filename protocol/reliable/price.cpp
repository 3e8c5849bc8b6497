#include "protocol/reliable/price.hpp"

#include <algorithm>
#include <cmath>

#include "protocol/reliable/tuning.hpp"

namespace rldp::reliable {
namespace {

/// What a frame and a row take beside the packet.
constexpr std::size_t header_bytes = 64;
constexpr std::size_t request_bytes = 100;
constexpr Duration least_budget = std::chrono::milliseconds(5);
/// A request for this many packets fills frames by itself, and waits for no other.
constexpr double full_request = 64;

bool is_urgent(wire::TrafficClass traffic_class) {
  return wire::priority_of_class(traffic_class) == Priority::high;
}

}  // namespace

void Price::update(Time now) {
  busy_ = context_.air.busy(now);
  bystanders_ =
      std::max(0.0, static_cast<double>(context_.neighborhood.view(now).neighbor_count()) - 2);
}

// It follows the fastest third of the samples, since the others include lost frames.
void Price::count_turnaround(wire::TrafficClass traffic_class, Duration after) {
  Duration& usual = turnarounds_.at(traffic_class);
  usual =
      std::clamp<Duration>(times(usual, after > usual ? 1.04 : 0.92), 2 * request_time(),
                           std::max<Duration>(2 * request_time(), std::chrono::milliseconds(500)));
}

double Price::fullness(wire::TrafficClass traffic_class) const {
  const double share = busy_ * limits_.share_through(traffic_class) / tuning::full_air;
  return std::min(tuning::most_full, share * share * std::sqrt(share));
}

double Price::of(wire::TrafficClass traffic_class) const {
  return tuning::price_per_neighbor * bystanders_ * fullness(traffic_class) *
         (1 + tuning::pressure_weight * limits_.pressure(traffic_class));
}

Duration Price::budget(wire::TrafficClass traffic_class, Duration life_left) const {
  const Duration usual = is_urgent(traffic_class) ? tuning::urgent_budget : tuning::budget;
  const double stretch = 1 + tuning::pressure_stretch * limits_.pressure(traffic_class) *
                                 bystanders_ / (bystanders_ + 1);
  return std::clamp(life_left, least_budget, std::max(least_budget, times(usual, stretch)));
}

// Urgent packets wait only when there are too many of them to go one by one.
Duration Price::gathering_time(wire::TrafficClass traffic_class, Duration budget) const {
  if (bystanders_ == 0) return {};
  const Duration longest =
      std::min(times(budget, tuning::gather_share),
               times(frame_time(wire::max_packet_bytes), tuning::gather_frames * bystanders_));
  return times(longest, is_urgent(traffic_class) ? limits_.pressure(traffic_class)
                                                 : -std::expm1(-fullness(traffic_class)));
}

// A piece is of no use before the last, and one row can mend a piece at each neighbour.
Duration Price::coding_time(wire::TrafficClass traffic_class, Duration budget,
                            Sequence asked) const {
  Duration wait = gathering_time(traffic_class, budget);
  if (wire::lane_of_class(traffic_class) == Lane::pieces) {
    wait = std::min(times(frame_time(wire::piece_bytes), tuning::gather_frames * bystanders_),
                    budget / 2);
  }
  return times(wait, std::max(0.0, 1 - static_cast<double>(asked) / full_request));
}

Duration Price::frame_time(std::size_t packet_bytes) const {
  return context_.air.frame_time(packet_bytes + header_bytes);
}

Duration Price::request_time() const {
  return context_.air.frame_time(request_bytes);
}

Duration Price::turnaround(wire::TrafficClass traffic_class, std::size_t packet_bytes) const {
  const Duration frame = frame_time(packet_bytes);
  return std::max(times(turnarounds_.at(traffic_class), 1.5), 2 * frame) + frame;
}

}  // namespace rldp::reliable
