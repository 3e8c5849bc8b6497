#pragma once

#include <vector>

#include "protocol/messages/sequence_set.hpp"
#include "protocol/messages/stamp.hpp"

namespace rldp {

/// Which packets of one stream have arrived, which are still awaited, and since when.
class Ledger {
 public:
  using Range = SequenceSet::Range;

  bool has(Sequence seq) const { return received_.contains(seq); }
  /// Everything up to here has arrived, or is no longer awaited.
  Sequence settled() const { return settled_; }
  Sequence newest() const { return newest_.seq; }
  /// As settled(), were nothing awaited up to `seq`.
  Sequence settled_after(Sequence seq) const;
  bool has_any() const { return latest_.seq != 0; }
  bool is_complete() const { return settled_ == newest_.seq; }

  /// Learns that a packet exists. Returns false for a claim that what has arrived disproves.
  bool notice(const Stamp& stamp);
  /// Takes a packet that has not arrived before. Returns whether it was awaited.
  bool receive(const Stamp& stamp);

  /// Stops awaiting packets that are known to have perished.
  void dismiss(Range range);

  bool awaits(Sequence seq) const {
    return seq > settled_ && !has(seq) && !dismissed_.contains(seq);
  }
  bool awaits_any(Range within) const;
  std::vector<Range> missing(Sequence through) const;
  /// Every awaited packet up to the one returned was sent before this time.
  Sequence sent_before(Time time) const;
  /// The oldest awaited packet was sent no later than this. The ledger is not complete.
  Time oldest_born() const { return marks_.front().born; }
  /// The first known packet from this one on, which is awaited.
  Stamp mark_from(Sequence seq) const;
  /// Where to settle so that the holes fit their bound; settled() while they do.
  Sequence overflow() const;

  /// Awaits once more what has not arrived, from `first` up to a packet that is settled.
  void reopen(Sequence first, const Stamp& last);
  /// Stops awaiting packets up to here. Returns the ones that were missing.
  std::vector<Range> settle(Sequence through);

  /// An errand is a packet that is asked for only on a neighbour's behalf. It holds up no order,
  /// and its loss is no gap.
  void add_errands(Range range);
  void drop_errands(Range range) { errands_.erase(range); }
  bool is_errand(Sequence seq) const { return errands_.contains(seq); }
  bool has_errands() const { return errands_.runs() > 0; }
  /// These three count errands along with what is awaited.
  bool lacks_any() const { return !is_complete() || has_errands(); }
  Sequence lacks_none_through() const;
  std::vector<Range> lacking() const;

  std::size_t memory() const {
    return errands_.memory() + received_.memory() + dismissed_.memory() +
           marks_.capacity() * sizeof(Stamp);
  }
  /// Gives back the room of holes that have closed.
  void shrink();

 private:
  void undo_false_claim(const Stamp& truth);
  void extend(const Stamp& stamp);
  void advance();

  SequenceSet received_;
  SequenceSet dismissed_;
  SequenceSet errands_;
  Sequence settled_ = 0;
  Stamp newest_;
  /// The most recently sent of those that arrived.
  Stamp latest_;
  /// The packets that revealed each hole above settled_, rising.
  std::vector<Stamp> marks_;
};

}  // namespace rldp
