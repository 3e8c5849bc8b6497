#pragma once

#include <map>
#include <optional>
#include <vector>

#include "lib/base/stats.hpp"
#include "lib/messages/assembly.hpp"
#include "lib/messages/ledger.hpp"

namespace rldp {

/// Turns packets into events: each message once as it completes, once more in its source's order,
/// and a gap for whatever is given up.
class Inbox {
 public:
  Inbox(ShortId self, Time started, Stats& stats) : self_(self), started_(started), stats_(stats) {}

  /// For an algorithm that repairs: await a packet until it is this old, and await a stream from
  /// its beginning. Otherwise a hole is given up shortly, and a stream begins where first heard.
  void await_for(Duration patience);

  /// Returns whether the packet was new. One sent before this node started is new but not
  /// delivered. Algorithms that know no ages give the present as `born`.
  bool accept(const wire::Packet& packet, Time born, Time now);
  /// Learns that a packet exists.
  void notice(PacketId id, Time born, Time now);
  void deliver_own(const std::shared_ptr<const Message>& message);
  void expire(Time now);
  std::optional<Event> poll_event();

  /// Null for a stream that is unknown, as our own are.
  const Ledger* ledger(StreamId stream) const;
  bool has(PacketId id) const;
  /// Packets sent before this time are of no use.
  Time horizon(Time now) const { return std::max(started_, now - patience_); }
  std::string source_name(StreamId stream) const;

 private:
  struct Stream {
    NodeId node{};
    std::string source;
    Ledger ledger;
    /// Delivered, but behind a hole. A large message that is still coming is null.
    std::map<Sequence, std::shared_ptr<const Message>> waiting;
    std::size_t waiting_bytes = 0;
    /// Without repair, what is missing below this may be from before our start, and is no gap.
    Sequence first_heard = 0;
    Time last_active;
  };

  void make_room();
  Stream& open(StreamId id, Time now);
  void deliver(Stream& stream, std::shared_ptr<const Message> message, bool in_turn);
  void release(Stream& stream, Sequence through);
  void skip(Stream& stream, Sequence through);
  void give_up(StreamId id, Stream& stream, Sequence through);
  void give_up_large(PacketId id);
  void give_up_all(StreamId id, Stream& stream);
  void report_gap(const Stream& stream, Ledger::Range range);

  ShortId self_;
  Time started_;
  Stats& stats_;
  bool repaired_ = false;
  Duration patience_ = std::chrono::seconds(3);
  std::map<StreamId, Stream> streams_;
  std::size_t waiting_bytes_ = 0;
  Assembly assembly_;
  /// The host drains these after every call.
  std::vector<Event> events_;
  std::size_t events_polled_ = 0;
};

}  // namespace rldp
