#pragma once

#include <array>
#include <optional>
#include <set>

#include "protocol/wire/body.hpp"

namespace rldp::reliable {

/// The class of rows for the weak and the returning, who get the air that is left over.
inline constexpr wire::TrafficClass leftover_class = wire::traffic_class_count;

/// The one queue between the store and the air. Each open packet either waits to be looked at
/// again, or is ready to go. The classes that have something ready share the air by weight.
class SendQueue {
 public:
  using Line = std::set<std::pair<Time, PacketId>>;

  /// Where a packet stands. Its owner keeps this for the queue.
  struct Place {
    /// When it is looked at, or since when it has been ready.
    Time time = never;
    std::optional<wire::TrafficClass> ready_in;
    /// Its airtime, if that counts towards the backlog.
    Duration work{};

    bool is_ready() const { return ready_in.has_value(); }
  };

  /// Does nothing for a packet that is ready, or will be looked at sooner.
  void review_by(PacketId id, Place& place, Time time);
  void make_ready(PacketId id, Place& place, wire::TrafficClass traffic_class, Duration work,
                  Time since);
  void remove(PacketId id, Place& place);

  const Line& waiting() const { return waiting_; }
  const Line& ready(wire::TrafficClass traffic_class) const {
    return classes_.at(traffic_class).line;
  }
  /// The airtime that other nodes' packets of a class wait for.
  Duration backlog(wire::TrafficClass traffic_class) const {
    return classes_.at(traffic_class).backlog;
  }
  /// The classes that have something ready, the one whose turn it is first.
  ShortList<wire::TrafficClass, 7> turns() const;
  void count_served(wire::TrafficClass traffic_class, Duration airtime);
  Time deadline() const;

 private:
  struct Class {
    Line line;
    Duration backlog{};
    /// On the clock of start-time fair queueing.
    double finish = 0;
  };

  double start_of(wire::TrafficClass traffic_class) const;

  Line waiting_;
  std::array<Class, leftover_class + 1> classes_;
  std::size_t ready_count_ = 0;
  double clock_ = 0;
};

}  // namespace rldp::reliable
