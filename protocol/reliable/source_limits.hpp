#pragma once

#include <array>
#include <map>

#include "protocol/base/rate_meter.hpp"
#include "protocol/reliable/send_queue.hpp"

namespace rldp::reliable {

/// How fast one source may send in each class. A node whose backlog grows works out the rate at
/// which it would drain, every frame passes on the lowest rate known, and each source keeps to it.
/// So the fastest sources give way first, and end with equal shares. A limit rises by itself until
/// some node sets it anew.
class SourceLimits {
 public:
  SourceLimits(const SendQueue& queue, ShortId self) : queue_(queue), self_(self) {}

  /// A packet that is new here, our own included.
  void count_packet(PacketId id, Priority priority, std::size_t bytes, Time now);
  /// A row has become ready, or has left the line in which it had stood since then.
  void count_work(wire::TrafficClass traffic_class, Duration work, Duration budget, Time now);
  void count_served(wire::TrafficClass traffic_class, Duration work, Time since, Time now);

  void hear(const wire::Body& body, Time now);
  /// Sets limits by our own backlog, and adds those that hold some source back.
  void write(wire::Body& body, Time now);
  void expire(Time now);

  /// When this node may send its next packet of a class.
  Time ready_at(wire::TrafficClass traffic_class) const {
    return classes_.at(traffic_class).ready_at;
  }

  /// From 0 to 1: how closely the limit has held the fastest source in the last seconds.
  double pressure(wire::TrafficClass traffic_class) const {
    return classes_.at(traffic_class).pressure;
  }

  /// The share of the traffic that this class and more urgent ones have lately had.
  double share_through(wire::TrafficClass traffic_class) const {
    return classes_.at(traffic_class).share_through;
  }

  static constexpr std::size_t max_bytes = 2 + 3 * wire::traffic_class_count + 4;

 private:
  struct Class {
    /// In bytes a second, as it stood at that time.
    double limit = 0;
    Time limited_at = long_ago;
    std::map<ShortId, RateMeter> sources;
    /// Since when there have been any.
    Time began = long_ago;
    /// The source that has lately sent most.
    ShortId fastest{};
    /// Airtime that became ready, airtime that was served, and time with something to serve.
    RateMeter arrived;
    RateMeter served;
    RateMeter occupied;
    Time served_at = long_ago;
    Duration budget{};
    double pressure = 0;
    double share_through = 1;
    /// The bytes that we have sent ahead of the limit.
    double debt = 0;
    Time debt_at = long_ago;
    Time ready_at = long_ago;
    /// When nodes of earlier versions last told of congestion, or were told of it by us.
    Time congested_at = long_ago;

    double limit_at(Time now) const;
    double fastest_rate(Time now) const;
    void lower_limit(double rate, Time now);
    void settle_debt(double more, Time now);
  };

  void limit_by_backlog(wire::TrafficClass traffic_class, Time now);

  const SendQueue& queue_;
  ShortId self_;
  Time expired_at_ = long_ago;
  std::array<Class, wire::traffic_class_count> classes_;
};

}  // namespace rldp::reliable
