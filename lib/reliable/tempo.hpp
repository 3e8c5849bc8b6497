#pragma once

#include "lib/link/air.hpp"
#include "lib/reliable/congestion.hpp"

namespace rldp::reliable {

/// How a packet is to be hurried.
struct Urgency {
  wire::TrafficClass traffic_class = wire::traffic_class(Priority::normal, Lane::messages);
  /// The time in which it should arrive.
  Duration budget = tuning::ordinary_budget;

  static Urgency of(const MessageOptions& options, Lane lane);
  /// From 0 at the ordinary budget to 1 at the urgent one.
  double haste() const;
  Priority priority() const { return static_cast<Priority>(traffic_class / 2); }
};

/// Every wait of the protocol. On a quiet channel losses are mended at once, and on a busy one in
/// fewer, fuller frames, but no wait takes more than a share of the packet's budget.
class Tempo {
 public:
  Tempo(const Air& air, const Congestion& congestion) : air_(air), congestion_(congestion) {}

  void count_frame(Time now);
  void count_sent(Time now) { sent_at_ = now; }
  /// A sole relay was overheard this long after we first sent it a packet.
  void count_acknowledgement(Duration after);

  bool is_congested(const Urgency& urgency) const;
  /// Whether congestion has gone on for long, among messages that have time. A repair row then
  /// serves more nodes than a relayed one, so waves are thinned and repairs gathered for longer.
  bool is_overloaded(const Urgency& urgency) const;
  /// Frames a second around this node. Frames queue under congestion, so then it is a high guess.
  double load(const Urgency& urgency) const;
  /// From 0 while the air has room to 1 when it is full.
  double squeeze(const Urgency& urgency) const;
  /// The same for short-lived packets, and 0 for others. In full air, mending one costs a fresh
  /// one.
  double shedding(const Urgency& urgency) const;

  /// The earliest time for a frame that is not full.
  Time next_frame(const Urgency& urgency) const { return sent_at_ + pause(urgency); }
  Duration relay_slot(const Urgency& urgency, std::size_t bytes) const;
  Duration relay_spread(const Urgency& urgency) const;
  /// By when one of this many relays should have been overheard.
  Duration acknowledgement_time(const Urgency& urgency, std::size_t bytes,
                                std::size_t relays) const;
  /// How long the next piece waits for these relays to pass on the last.
  Duration piece_gap(std::size_t bytes, std::size_t relays) const;
  /// And how long after that, for their own relays, which may be hidden from us.
  Duration piece_rest(std::size_t bytes) const;
  Duration piece_round(const Urgency& urgency) const;
  Duration leaf_wait(const Urgency& urgency) const;
  Duration holdoff(const Urgency& urgency) const;
  Duration ride_wait(const Urgency& urgency) const;
  Duration gather_time(const Urgency& urgency) const;
  /// For a NACK and its answer to cross the link.
  Duration round_trip(const Urgency& urgency) const;
  /// Unicast copies are not.
  bool is_overheard(std::size_t bytes) const;

 private:
  Duration pause(const Urgency& urgency) const;
  Duration scaled(const Urgency& urgency, Duration least, double per_load, double share) const;

  const Air& air_;
  const Congestion& congestion_;
  double rate_ = 0;
  double busy_ = 0;
  Time counted_at_ = long_ago;
  Time sent_at_ = long_ago;
  double acknowledgement_seconds_ = 0.004;
};

}  // namespace rldp::reliable
