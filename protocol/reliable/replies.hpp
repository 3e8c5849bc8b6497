#pragma once

#include <map>

#include "protocol/algorithms/algorithm.hpp"
#include "protocol/reliable/packet_store.hpp"
#include "protocol/reliable/ways.hpp"

namespace rldp::reliable {

/// Tells an asker what became of the packets that we cannot give: which have perished, which are
/// gone, and when those were sent.
class Replies {
 public:
  Replies(const Context& context, PacketStore& store, const Ways& ways)
      : context_(context), store_(store), ways_(ways) {}

  /// Returns the packets that we can give, up to `most`, and has the rest replied to.
  std::vector<Sequence> answer(const wire::Nack& nack, ShortId asker, std::size_t most, Time now);
  /// Has those fetched that passed us by, as they were for others. Returns whether there are any.
  bool fetch_for(const wire::Nack& nack, ShortId asker, bool gives_any, Time now);

  Time deadline() const { return replies_.empty() ? never : due_; }
  /// Returns the bytes taken.
  std::size_t write(wire::Body& body, std::size_t room, Time now);

 private:
  struct Reply {
    SequenceSet perished;
    Stamp squelch;
    /// The lowest packet asked for, from which on the stream's history is told.
    Sequence asked_from = wire::max_sequence;
  };

  bool is_older(ShortId neighbor) const;
  Reply* open(StreamId stream, Time due);
  /// `perished` are those of the asked packets that we hold but that are no longer alive.
  /// `first_given` is the lowest that we will send, if any.
  void reply(const wire::Nack& nack, const PacketStore::Window& window, SequenceSet perished,
             Sequence first_given, Time now);
  /// The packet up to which the asker will get nothing from us, however long it asks. Adds
  /// those before it that are no loss to `perished`.
  Stamp lost_through(const wire::Nack& nack, const PacketStore::Window& window,
                     Sequence first_given, SequenceSet& perished, Time now) const;

  Context context_;
  PacketStore& store_;
  const Ways& ways_;
  std::map<StreamId, Reply> replies_;
  Time due_ = never;
};

}  // namespace rldp::reliable
