#pragma once

#include <array>
#include <deque>
#include <set>
#include <unordered_map>

#include "lib/algorithms/algorithm.hpp"
#include "lib/reliable/coverage.hpp"
#include "lib/reliable/load.hpp"

namespace rldp::reliable {

/// Each packet's first wave: whether this node passes it on, when, and whom it names.
class Relays {
 public:
  Relays(const Context& context, const Load& load) : context_(context), load_(load) {}

  void add_own(PacketId id, Time now);
  /// We hold the row's first member, and have heard `from` send it.
  void hear(const wire::Row& row, ShortId from, bool is_new, Time now);
  /// A row from `from` has resolved a packet other than its first member.
  void note_decoded(PacketId id, Duration age, ShortId from, Time now);

  std::size_t own_waiting(Lane lane) const { return queue_of(lane).own_waiting; }
  Time deadline(Lane lane) const;
  /// The packet that is due first. The deadline is not `never`.
  PacketId next(Lane lane) const { return queue_of(lane).due.begin()->second; }
  /// Decides the duty that is due first: the row to send, less its packet, or nothing.
  std::optional<wire::Row> take(Lane lane, Time now);

  /// How many nodes a relay must add.
  double worth(Time now) const;
  /// Valid until the neighbourhood's view changes.
  Coverage coverage(PacketId id, Time now) const;
  wire::NodeList carriers(PacketId id) const;
  void expire(Time now);

 private:
  enum class Duty : std::uint8_t { none, own, named, volunteer, resend };

  struct Wave {
    /// Who is known to have sent it, the latest last.
    wire::NodeList carriers;
    /// Before we send, the relays named ahead of us. After, those that we named.
    wire::NodeList relays;
    Duty duty = Duty::none;
    Time due = never;
    bool sent = false;
  };

  struct Queue {
    std::set<std::pair<Time, PacketId>> due;
    std::size_t own_waiting = 0;
  };

  Queue& queue_of(Lane lane) { return queues_.at(static_cast<std::size_t>(lane)); }
  const Queue& queue_of(Lane lane) const { return queues_.at(static_cast<std::size_t>(lane)); }
  Wave& open(PacketId id, Time now);
  Wave* open_if_room(PacketId id, Time now);
  void schedule(PacketId id, Wave& wave, Duty duty, Time due);
  void consider_volunteering(PacketId id, Wave& wave, bool by_repair, Time now);
  bool is_worth_sending(const Wave& wave, const Coverage& coverage, Time now) const;
  Duration turn(std::size_t place, std::size_t relays);

  Context context_;
  const Load& load_;
  std::unordered_map<PacketId, Wave, PacketIdHash> waves_;
  /// When each wave was first heard, the oldest first.
  std::deque<std::pair<Time, PacketId>> openings_;
  std::array<Queue, 2> queues_;
};

}  // namespace rldp::reliable
