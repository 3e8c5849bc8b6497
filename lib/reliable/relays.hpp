#pragma once

#include <array>
#include <deque>
#include <set>
#include <unordered_map>

#include "lib/algorithms/algorithm.hpp"
#include "lib/reliable/coverage.hpp"
#include "lib/reliable/store.hpp"

namespace rldp::reliable {

/// Each packet's wave: whether this node passes it on, when, whom it names, and whether it sends
/// the packet again for those who depend on it.
class Relays {
 public:
  Relays(const Context& context, Store& store, Tempo& tempo)
      : context_(context), store_(store), tempo_(tempo) {}

  void add_own(PacketId id, Time now);
  /// We hold the row's first member, and have heard `from` send it.
  void hear(const wire::Row& row, ShortId from, bool is_new, Time now);
  /// Whether a row is a resend that waits to overhear us, though we have no more to send.
  bool owes_acknowledgement(const wire::Row& row, ShortId from) const;
  /// A row from `from` has resolved a packet other than its first member.
  void note_decoded(PacketId id, Duration age, ShortId from, Time now);
  /// A neighbour has shown that it holds a packet.
  void note_holder(PacketId id, ShortId holder);
  /// The packet has gone out in answer to a NACK, which showed that our earlier frames were lost.
  void note_repair(PacketId id, Time now);
  /// The packet has gone out in a parity row.
  void note_parity(PacketId id);

  /// The bytes of our own packets that have yet to go out.
  std::size_t own_waiting(wire::TrafficClass traffic_class) const {
    return queues_.at(traffic_class).own_bytes;
  }
  std::size_t own_count(wire::TrafficClass traffic_class) const {
    return queues_.at(traffic_class).own_count;
  }
  Time deadline(wire::TrafficClass traffic_class) const;
  /// The packet that is due first. A frame that goes out anyway also takes those that are not due.
  std::optional<PacketId> next(wire::TrafficClass traffic_class, bool frame_goes, Time now) const;

  struct Decision {
    /// The row to send, less its packet.
    std::optional<wire::Row> row;
    /// The neighbours that are expected to lack the packet all the same.
    double misses = 0;
    /// How long another node's packet has waited for the link, or our own in vain.
    Duration lateness{};
  };
  /// Decides the duty for a packet that next() gave.
  Decision take(PacketId id, bool frame_goes, Time now);

  Worth worth(const Urgency& urgency, Time now) const;
  /// Valid until the neighbourhood's view changes.
  Coverage coverage(PacketId id, Time now) const;
  /// The neighbours that one more frame with the packet is expected to mend. Nothing while we
  /// have yet to decide on relaying it.
  std::optional<double> lacking(PacketId id, Time now) const;
  wire::NodeList carriers(PacketId id) const;
  void expire(Time now);

 private:
  enum class Duty : std::uint8_t { none, own, named, volunteer, resend };

  struct Wave {
    /// Who is known to have sent it, the latest last, and who else to hold it.
    wire::NodeList carriers;
    wire::NodeList holders;
    /// Before we send, the relays named ahead of us. After, those that we named.
    wire::NodeList relays;
    Urgency urgency;
    std::size_t bytes = 0;
    Duty duty = Duty::none;
    Time due = never;
    /// From when a resend may go in a frame that goes out anyway.
    Time rides_from = never;
    /// We were named in a resend, and have heard none of its relays either: whatever hellos say,
    /// the packet is not getting further.
    bool is_stalled = false;
    Time first_sent = never;
    /// How often we have sent it, where parity counts for less than one.
    double sends = 0;
  };

  using Schedule = std::set<std::pair<Time, PacketId>>;

  struct Queue {
    Schedule firsts;
    Schedule resends;
    std::size_t own_bytes = 0;
    std::size_t own_count = 0;
    std::size_t bytes = 0;
    /// On a radio each piece waits until the last has moved on. Otherwise the nodes ahead would
    /// not get the air.
    PacketId last_piece;
    Time held_until = long_ago;
  };

  Wave& open(PacketId id, Time now);
  Wave* open_if_room(PacketId id, Time now);
  void schedule(PacketId id, Wave& wave, Duty duty, Time due);
  void schedule_first(PacketId id, Wave& wave, Duty duty, Time due);
  void consider_volunteering(PacketId id, Wave& wave, bool by_repair, Time now);
  void name_substitutes(Wave& wave, const Coverage& known, Time now) const;
  void consider_resending(PacketId id, Wave& wave, const Coverage& known, Time now);
  bool is_worth_sending(const Wave& wave, const Coverage& coverage, bool frame_goes,
                        Time now) const;
  Duration turn(const Wave& wave, std::size_t place, std::size_t relays);

  Context context_;
  Store& store_;
  Tempo& tempo_;
  std::unordered_map<PacketId, Wave, PacketIdHash> waves_;
  /// When each wave was first heard, the oldest first.
  std::deque<std::pair<Time, PacketId>> openings_;
  std::array<Queue, wire::traffic_class_count> queues_;
};

}  // namespace rldp::reliable
