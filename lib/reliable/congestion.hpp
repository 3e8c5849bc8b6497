#pragma once

#include <array>

#include "lib/base/token_bucket.hpp"
#include "lib/reliable/tuning.hpp"
#include "lib/wire/body.hpp"

namespace rldp::reliable {

/// When each class of packets last waited too long on its way forward, at any node. Every frame
/// passes that on while it is recent, so it goes hop by hop to the sources. A late class slows
/// itself and the less urgent ones. Receivers that are behind slow no one.
class Congestion {
 public:
  Congestion() {
    at_.fill(long_ago);
    began_.fill(long_ago);
  }

  /// A packet has waited this long for our link.
  void count_wait(wire::TrafficClass traffic_class, Duration waited, Duration budget, Time now);
  void hear(const wire::CongestionEvent& event, Time now);
  Time at(wire::TrafficClass traffic_class) const { return at_.at(traffic_class); }
  /// Whether a class of messages is in a long spell of congestion.
  bool is_overloaded(wire::TrafficClass traffic_class, Time now) const;
  void write(wire::Body& body, Time now) const;

  static constexpr std::size_t max_bytes = 2 + 2 * 3;

 private:
  /// The longest wait of a class in this span of time, and in the one before.
  struct Waits {
    Time since = long_ago;
    Duration longest{};
    Duration longest_before{};
  };

  void note(wire::TrafficClass late_class, Time at);

  std::array<Waits, wire::traffic_class_count> waits_;
  /// Packets with little time run short of it now and then without any congestion.
  TokenBucket shortages_allowed_{10, 10};
  /// Never earlier for a less urgent class.
  std::array<Time, wire::traffic_class_count> at_;
  /// When each class's present or last spell of congestion began.
  std::array<Time, wire::traffic_class_count> began_;
};

}  // namespace rldp::reliable
