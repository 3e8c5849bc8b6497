#pragma once

#include <map>
#include <vector>

#include "lib/algorithms/algorithm.hpp"
#include "lib/base/token_bucket.hpp"
#include "lib/reliable/equations.hpp"
#include "lib/reliable/tempo.hpp"

namespace rldp::reliable {

/// Asks neighbours for what the inbox still awaits. A NACK rides on a hello or a relayed frame if
/// one goes out in time, and gets a frame of its own only otherwise.
class Nacks {
 public:
  Nacks(const Context& context, const Equations& equations, const Tempo& tempo)
      : context_(context), equations_(equations), tempo_(tempo) {}

  /// To be called whenever the inbox has learnt of a packet from a neighbour, with the urgency of
  /// that packet as far as it is known.
  void update(PacketId id, const Urgency& urgency, ShortId holder, bool arrived, Time now);
  /// A neighbour that asks for what we lack cannot give it, but will pass it on when it can.
  void overhear(const wire::Nack& nack, ShortId asker, Time now);
  /// A neighbour cannot give the stream up to this packet.
  void handle_squelch(const wire::Advert& squelch, ShortId from, Time now);
  /// Gives up what has been squelched, once no other neighbour has mended it either.
  void expire(Time now);

  /// When a NACK is owed a frame of its own.
  Time deadline() const;
  /// Adds the NACKs whose holdoff has passed and that fit, and returns the bytes they take. If
  /// `forced`, one that is owed a frame goes in whether it fits or not.
  std::size_t write(wire::Body& body, std::size_t room, bool forced, Time now);

 private:
  /// A stream with holes.
  struct Pending {
    Urgency urgency;
    Time holdoff_end;
    Time due_at;
    /// The tries since the ledger was settled up to here.
    std::size_t tries = 0;
    Sequence settled = 0;
    /// The end of the last bulk NACK, and how many more answers renew it.
    Sequence asked_through = 0;
    std::size_t answers_to_renew = 0;
    /// The neighbour that last gave us a packet of the stream.
    std::optional<ShortId> supplier;
    /// Neighbours that have lately shown a packet of the stream, the latest last.
    wire::NodeList holders;
    /// Neighbours that have asked for the oldest hole themselves.
    wire::NodeList fellows;
    /// Neighbours that cannot give the oldest hole, up to where none of them can, and since when.
    wire::NodeList squelchers;
    Stamp squelched_through;
    Time squelched_at = never;
  };

  void plan(StreamId stream, Pending& pending, Time holdoff_end);
  void abandon(StreamId stream, Stamp through, Pending& pending, Time now);
  void plan_retry(const wire::Nack& nack, Pending& pending, Time now);
  std::vector<wire::SequenceRange> wanted_ranges(StreamId stream, const Pending& pending,
                                                 Time now) const;
  std::optional<ShortId> choose_addressee(const wire::Nack& nack, const Pending& pending, Time now);

  Context context_;
  const Equations& equations_;
  const Tempo& tempo_;
  /// The inbox's bound on streams is theirs.
  std::map<StreamId, Pending> pending_;
  /// Frames for NACKs alone, however much is missing.
  TokenBucket budget_{40, 8};
};

}  // namespace rldp::reliable
