#pragma once

#include <map>
#include <optional>
#include <vector>

#include "protocol/base/stats.hpp"
#include "protocol/messages/assembly.hpp"
#include "protocol/messages/confirmations.hpp"
#include "protocol/messages/ledger.hpp"
#include "protocol/messages/order_queue.hpp"
#include "protocol/messages/own_audiences.hpp"
#include "protocol/messages/perishing.hpp"
#include "protocol/wire/body.hpp"

namespace rldp {

/// Turns packets into events: each message once as it completes, once more in its source's order,
/// and a gap for whatever is given up.
class Inbox {
 public:
  Inbox(ShortId self, Time started, Stats& stats, MemoryLimit limit = {})
      : self_(self),
        started_(started),
        stats_(stats),
        limit_(limit),
        assembly_(limit),
        confirmations_(limit) {}

  OwnAudiences& own_audiences() { return own_audiences_; }

  /// For an algorithm that repairs: await a stream from its beginning, and a packet until it is
  /// `patience` old. One that is within `fetch_time` of that when its loss shows is not asked for.
  /// Otherwise a hole is given up shortly, and a stream begins where first heard.
  void await_for(Duration patience, Duration fetch_time = {});

  /// While outdated nodes may be behind us, expired packets are awaited for their sake.
  void await_expired(bool awaits) { awaits_expired_ = awaits; }

  /// Returns whether the packet was new. One that was sent before this node started, has expired
  /// or has been named in a gap is new but not delivered.
  bool accept(const wire::Packet& packet, const Arrival& arrival, Time now);
  /// Learns that a packet exists.
  void notice(PacketId id, Time born, Time now, const wire::Marks& marks = {});
  /// Learns that packets have expired or been replaced.
  void dismiss(StreamId id, Ledger::Range range, Time now);
  /// A neighbour asks for a stream from `first` on, as far back as `since`. We have no use for what
  /// is from before our start, but a relay that restarts may be the only way to nodes that kept
  /// running. Returns whether we now await such packets.
  bool await_for_neighbor(PacketId first, Time since, Time now);
  /// For a while, asks for these packets on a neighbour's behalf, as far back as `since`.
  void add_errands(StreamId id, Ledger::Range range, Time since, Time now);
  void drop_errands(StreamId id, Ledger::Range range);
  /// No neighbour can mend the stream up to this packet.
  void abandon(StreamId id, const Stamp& through, Time now);
  /// Learns who a source is of which nothing has arrived, so that its gaps can say.
  void introduce(const wire::Source& source);
  /// A message has come by another way. Its packet is still awaited, but no gap will name it.
  void omit_from_gaps(const Message& message, Time now);
  /// A kept message has come from a store, so nothing waits for its packets any more.
  void stop_awaiting(MessageId id, Time now);
  /// Forgets a stream that has fallen silent if this other node has its id. Returns whether it did.
  bool hand_over(StreamId id, NodeId node, Time born, Time now);
  /// Takes every message that this node sends, and delivers it if it is of its audience.
  void deliver_own(const std::shared_ptr<const Message>& message);
  void take_receipt(Receipt receipt);
  /// Returns whether the message held receipts, and so is not to be delivered.
  bool take_receipts_in(const Message& message);

  /// When handle_time() has a hole to stop waiting for.
  Time deadline() const { return awaits_expired_ ? never : perishing_.deadline(); }
  void handle_time(Time now);
  void expire(Time now);
  std::optional<Event> poll_event();

  /// Null for a stream that is unknown, as our own are.
  const Ledger* ledger(StreamId stream) const;
  bool has(PacketId id) const;
  /// Whether some of the stream's packets are not for everyone.
  bool has_audiences(StreamId id) const;
  /// Nothing, if no packet so new is known.
  std::optional<bool> awaits(MessageId id) const;
  /// Whether the manifest of a large message has come, and its pieces still do.
  bool is_assembling(MessageId id) const;
  /// Whether pieces from this node are coming for us.
  bool has_data_coming_from(ShortId node, Time now) const;
  /// Packets sent before this time are of no use. Pieces are, for as long as their message moves.
  Time horizon(Lane lane, Time now) const {
    return lane == Lane::pieces ? started_ : std::max(started_, now - patience_);
  }
  /// Packets of this stream that were sent before this time are not worth asking for.
  Time wanted_since(StreamId id, Time now) const;
  /// The last packet of a stream that was given up.
  Stamp last_lost(StreamId id) const;
  /// Nothing while only its short id is known.
  std::optional<wire::Source> source_of(StreamId stream) const;

 private:
  struct Stream {
    NodeId node{};
    std::string source;
    bool is_introduced = false;
    Ledger ledger;
    OrderQueue waiting;
    /// Without repair, what is missing below this may be from before our start, and is no gap.
    Sequence first_heard = 0;
    /// The last number that a gap has named.
    Sequence last_in_gap = 0;
    Stamp last_lost;
    /// The last packet from before our start, and how far back those are awaited for others.
    Stamp before_start;
    Time fetches_since = never;
    Time last_active;
    /// When we last learnt of a newer packet, and when we did so with nothing left to ask for or
    /// after a pause.
    Time news_at = long_ago;
    Time found_at = long_ago;
    /// Holes that were too old when they showed wait until then, for neighbours to say what they
    /// were.
    Time spared_until = long_ago;
    bool has_audiences = false;
    /// Errands are for packets that were sent since then, and end at that time.
    Time errands_since = never;
    Time errands_until = long_ago;
    Stamp errands_lost;
  };

  void make_room();
  Stream& open(StreamId id, Time now);
  void note_perishable_run(Stream& stream, PacketId id, const Arrival& arrival);
  /// Stops awaiting what a packet's marks show to be for others.
  void follow_marks(Stream& stream, PacketId id, Time born, const wire::Marks& marks);
  /// Returns whether the packet was an errand.
  static bool finish_errand(Stream& stream, Sequence seq, Time now);
  bool is_ours(const wire::Packet& packet, const wire::Marks& marks) const;
  void take_message(Stream& stream, const wire::Packet& packet, const Arrival& arrival,
                    bool in_turn);
  void assemble(const wire::Packet& part, const Arrival& arrival);
  void note_news(Stream& stream, Sequence seq);
  void keep_waiting_bounded();
  void keep_ledgers_bounded();
  void give_up_broken(StreamId pieces, const Stream& stream);
  /// Every change to a stream's queue goes through this, which keeps the sum of their sizes true.
  template <typename Change>
  void change_queue(Stream& stream, Change change) {
    waiting_bytes_ -= stream.waiting.memory();
    change(stream.waiting);
    waiting_bytes_ += stream.waiting.memory();
  }
  bool is_stalled(PacketId message, Time last_progress) const;
  void deliver(Stream& stream, std::shared_ptr<const Message> message, bool in_turn);
  void release(Stream& stream, Sequence through);
  /// What is awaited only for a neighbour holds up no one here.
  void release(Stream& stream) {
    release(stream, stream.ledger.settled_after(stream.before_start.seq));
  }
  void skip(Stream& stream, const Stamp& early);
  void give_up(StreamId id, Stream& stream, Sequence through, Time born = never);
  void give_up_large(PacketId id);
  void give_up_all(StreamId id, Stream& stream);
  void report_gap(StreamId id, Stream& stream, Ledger::Range range);

  ShortId self_;
  std::optional<wire::Source> own_source_;
  Time started_;
  Stats& stats_;
  MemoryLimit limit_;
  /// The time of the call under way.
  Time now_ = long_ago;
  bool repaired_ = false;
  bool awaits_expired_ = false;
  Duration patience_ = std::chrono::seconds(3);
  Duration fetch_time_{};
  std::map<StreamId, Stream> streams_;
  /// How often ledgers may have grown since their sizes were added up.
  std::size_t ledger_changes_ = 0;
  std::size_t waiting_bytes_ = 0;
  Assembly assembly_;
  Perishing perishing_;
  OwnAudiences own_audiences_;
  Confirmations confirmations_;
  /// The host drains these after every call.
  std::vector<Event> events_;
  std::size_t events_polled_ = 0;
};

}  // namespace rldp
