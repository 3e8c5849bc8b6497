#pragma once

#include <map>
#include <optional>
#include <vector>

#include "lib/base/stats.hpp"
#include "lib/messages/assembly.hpp"
#include "lib/messages/ledger.hpp"
#include "lib/messages/perishing.hpp"
#include "lib/wire/body.hpp"

namespace rldp {

/// Turns packets into events: each message once as it completes, once more in its source's order,
/// and a gap for whatever is given up.
class Inbox {
 public:
  Inbox(ShortId self, Time started, Stats& stats) : self_(self), started_(started), stats_(stats) {}

  /// For an algorithm that repairs: await a packet until it is this old, and await a stream from
  /// its beginning. Otherwise a hole is given up shortly, and a stream begins where first heard.
  void await_for(Duration patience);

  /// While outdated nodes may be behind us, expired packets are awaited for their sake.
  void await_expired(bool awaits) { awaits_expired_ = awaits; }

  /// Returns whether the packet was new. One that was sent before this node started, has expired
  /// or has been named in a gap is new but not delivered.
  bool accept(const wire::Packet& packet, const Arrival& arrival, Time now);
  /// Learns that a packet exists.
  void notice(PacketId id, Time born, Time now);
  /// Learns that packets have expired or been replaced.
  void dismiss(StreamId id, Ledger::Range range, Time now);
  /// No neighbour can mend the stream up to this packet.
  void abandon(PacketId through, Time now);
  /// Learns who a source is of which nothing has arrived, so that its gaps can say.
  void introduce(const wire::Source& source);
  /// A message has come by another way. Its packet is still awaited, but no gap will name it.
  void excuse(const Message& message, Time now);
  /// Forgets a stream that has fallen silent if this other node has its id. Returns whether it did.
  bool hand_over(StreamId id, NodeId node, Time born, Time now);
  void deliver_own(const std::shared_ptr<const Message>& message);

  /// When handle_time() has a hole to stop waiting for.
  Time deadline() const { return awaits_expired_ ? never : perishing_.deadline(); }
  void handle_time(Time now);
  void expire(Time now);
  std::optional<Event> poll_event();

  /// Null for a stream that is unknown, as our own are.
  const Ledger* ledger(StreamId stream) const;
  bool has(PacketId id) const;
  /// Packets sent before this time are of no use. Pieces are, for as long as their message moves.
  Time horizon(Lane lane, Time now) const {
    return lane == Lane::pieces ? started_ : std::max(started_, now - patience_);
  }
  /// Nothing while only its short id is known.
  std::optional<wire::Source> source_of(StreamId stream) const;

 private:
  struct Stream {
    NodeId node{};
    std::string source;
    bool is_introduced = false;
    Ledger ledger;
    /// Delivered, but behind a hole. A large message that is still coming is null.
    std::map<Sequence, std::shared_ptr<const Message>> waiting;
    std::size_t waiting_bytes = 0;
    /// Without repair, what is missing below this may be from before our start, and is no gap.
    Sequence first_heard = 0;
    /// The last number that a gap has named.
    Sequence last_in_gap = 0;
    Time last_active;
    /// Holes that were too old when they showed wait until then, for neighbours to say what they
    /// were.
    Time spared_until = long_ago;
  };

  void make_room();
  Stream& open(StreamId id, Time now);
  void note_perishable_run(Stream& stream, PacketId id, const Arrival& arrival);
  void take_message(Stream& stream, const wire::Packet& packet, const Arrival& arrival,
                    bool in_turn);
  void assemble(const wire::Packet& part, const Arrival& arrival);
  void keep_waiting_bounded();
  bool is_stalled(PacketId message, Time last_progress) const;
  void deliver(Stream& stream, std::shared_ptr<const Message> message, bool in_turn);
  void release(Stream& stream, Sequence through);
  void skip(Stream& stream, Sequence through);
  void give_up(StreamId id, Stream& stream, Sequence through);
  void give_up_large(PacketId id);
  void give_up_all(StreamId id, Stream& stream);
  void report_gap(StreamId id, Stream& stream, Ledger::Range range);

  ShortId self_;
  std::optional<wire::Source> own_source_;
  Time started_;
  Stats& stats_;
  /// The time of the call under way.
  Time now_ = long_ago;
  bool repaired_ = false;
  bool awaits_expired_ = false;
  Duration patience_ = std::chrono::seconds(3);
  std::map<StreamId, Stream> streams_;
  std::size_t waiting_bytes_ = 0;
  Assembly assembly_;
  Perishing perishing_;
  /// The host drains these after every call.
  std::vector<Event> events_;
  std::size_t events_polled_ = 0;
};

}  // namespace rldp
