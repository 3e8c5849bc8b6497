#pragma once

#include <array>

#include "protocol/algorithms/algorithm.hpp"
#include "protocol/reliable/source_limits.hpp"

namespace rldp::reliable {

/// What the air costs here and now, and the waits that follow from that. A class pays only for the
/// air that it and more urgent classes fill.
class Price {
 public:
  Price(const Context& context, const SourceLimits& limits) : context_(context), limits_(limits) {}

  /// Reads how full the air is. All other calls go by the last reading.
  void update(Time now);
  /// The first relay that we named was overheard this long after our frame.
  void count_turnaround(wire::TrafficClass traffic_class, Duration after);
  void note_unfilled_frame(Time now) { unfilled_at_ = now; }

  /// 0 in idle air, and 1 in air that is about full.
  double fullness(wire::TrafficClass traffic_class) const;
  /// In nodes: what a frame must gain to be worth the air that it takes from the other neighbours.
  double of(wire::TrafficClass traffic_class) const;
  /// The time in which a packet should have reached our neighbours, when it has this long to live.
  /// It grows while sources are held back, since fuller frames then carry more.
  Duration budget(wire::TrafficClass traffic_class, Duration life_left) const;

  /// How long a row may wait for others to share its frame.
  Duration gathering_time(wire::TrafficClass traffic_class, Duration budget) const;
  /// The earliest time for a frame that is not full.
  Time next_frame(wire::TrafficClass traffic_class, Duration budget) const {
    return unfilled_at_ + gathering_time(traffic_class, budget);
  }
  /// How long a repair may wait for others to be coded with, in a request for this many packets.
  Duration coding_time(wire::TrafficClass traffic_class, Duration budget, Sequence asked) const;

  /// Of a frame that holds a packet of this length, and of one that holds only a request.
  Duration frame_time(std::size_t packet_bytes) const;
  Duration request_time() const;
  /// From our frame until we should have heard a neighbour's answer with such a packet.
  Duration turnaround(wire::TrafficClass traffic_class, std::size_t packet_bytes) const;

 private:
  Context context_;
  const SourceLimits& limits_;
  double busy_ = 0;
  /// Our neighbours but two: a relay's frame is for the next one, and the last waits to hear it.
  double bystanders_ = 0;
  Time unfilled_at_ = long_ago;
  std::array<Duration, wire::traffic_class_count> turnarounds_{};
};

inline Duration times(Duration time, double factor) {
  return Duration{static_cast<Duration::rep>(static_cast<double>(time.count()) * factor)};
}

}  // namespace rldp::reliable
