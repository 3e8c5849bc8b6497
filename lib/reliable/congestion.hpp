#pragma once

#include <array>

#include "lib/reliable/tuning.hpp"
#include "lib/wire/body.hpp"

namespace rldp::reliable {

/// When each class of packets last waited too long on its way forward, at any node. Every frame
/// passes that on while it is recent, so it goes hop by hop to the sources. A late class slows
/// itself and the less urgent ones. Receivers that are behind slow no one.
class Congestion {
 public:
  Congestion() { at_.fill(long_ago); }

  void note(wire::TrafficClass late_class, Time at);
  void hear(const wire::CongestionEvent& event, Time now);
  Time at(wire::TrafficClass traffic_class) const { return at_.at(traffic_class); }
  void write(wire::Body& body, Time now) const;

  static constexpr std::size_t max_bytes = 2 + 2 * 3;

 private:
  /// Never earlier for a less urgent class.
  std::array<Time, wire::traffic_class_count> at_;
};

}  // namespace rldp::reliable
