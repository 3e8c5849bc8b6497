#pragma once

#include <array>
#include <map>
#include <vector>

#include "protocol/reliable/equations.hpp"
#include "protocol/reliable/ways.hpp"

namespace rldp::reliable {

/// Asks for what the inbox still awaits, of the neighbour that is likeliest to give it. A request
/// rides on a frame that goes anyway if it can.
class Requests {
 public:
  Requests(const Context& context, const Equations& equations, const Price& price, const Ways& ways)
      : context_(context), equations_(equations), price_(price), ways_(ways) {}

  /// A neighbour has shown that a packet exists, or has given it to us. `options` are the packet's
  /// if they are known.
  void update(PacketId id, const MessageOptions* options, ShortId shown_by, bool arrived, Time now);
  /// A neighbour that asks for what we lack cannot give it.
  void overhear(const wire::Nack& nack, ShortId asker, Time now);
  /// A neighbour cannot give the stream up to this packet.
  void handle_squelch(const wire::Advert& squelch, ShortId from, Time now);
  /// Gives up what has been squelched, once no other neighbour has mended it either.
  void expire(Time now);

  /// When a request is owed a frame of its own.
  Time deadline() const;
  /// Adds the requests that may go and that fit, and returns the bytes they take. One that is owed
  /// a frame goes into an empty body whether it fits or not.
  std::size_t write(wire::Body& body, std::size_t room, Time now);

 private:
  /// A stream with holes.
  struct Pending {
    wire::TrafficClass traffic_class = 0;
    Duration budget{};
    std::size_t packet_bytes = 0;
    /// From when a request may ride, and when it gets a frame of its own.
    Time rides_from;
    Time due_at;
    /// The tries since the ledger was settled up to here, or since a packet that we asked for came.
    std::size_t tries = 0;
    /// How many of those should have brought an answer, had the packet been there.
    double in_vain = 0;
    Sequence settled = 0;
    /// On a link that reorders frames, a packet is asked for only once it is this late.
    Duration reordering{};
    TrailingMark overdue;
    Sequence overdue_through = 0;
    Sequence asked_through = 0;
    Sequence asked_count = 0;
    /// The chance that a neighbour would give what we ask, for those of which something is known.
    ShortList<std::pair<ShortId, float>, 4> givers;
    /// Up to where none of the neighbours that have said so can give the stream, and since when.
    Stamp squelched_through;
    Time squelched_at = never;
    /// When we began to ask for older packets, on a neighbour's behalf.
    Time widened_at = long_ago;

    float chance_of(ShortId neighbor) const;
    void set_chance(ShortId neighbor, float chance);
  };

  struct Usual {
    StreamId stream{};
    MessageOptions options;
    Time seen = long_ago;
  };

  MessageOptions note_options(StreamId stream, const MessageOptions* options, Time now);
  void plan(Pending& pending, Time earliest);
  void plan_retry(const wire::Nack& nack, Pending& pending, Time now);
  void abandon(StreamId stream, Stamp through, Pending& pending, Time now);
  std::vector<wire::SequenceRange> wanted_ranges(StreamId stream, const Pending& pending) const;
  std::optional<ShortId> choose_addressee(StreamId stream, const Pending& pending, Time now) const;

  Context context_;
  const Equations& equations_;
  const Price& price_;
  const Ways& ways_;
  /// The inbox's bound on streams is theirs.
  std::map<StreamId, Pending> pending_;
  /// For a few streams, since a mention carries no options.
  std::array<Usual, 61> usual_{};
  Time next_own_frame_ = long_ago;
};

}  // namespace rldp::reliable
