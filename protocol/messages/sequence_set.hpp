#pragma once

#include <vector>

#include "protocol/wire/body.hpp"

namespace rldp {

inline Sequence length_of(const std::vector<wire::SequenceRange>& ranges) {
  Sequence length = 0;
  for (const wire::SequenceRange& range : ranges) length += range.last - range.first + 1;
  return length;
}

/// A set of sequence numbers, kept as runs.
class SequenceSet {
 public:
  using Range = wire::SequenceRange;

  bool contains(Sequence seq) const;
  /// Returns whether it was new.
  bool insert(Sequence seq);
  void insert(Range range);
  void erase(Range range);
  /// The set is not empty.
  Sequence first() const { return runs_.front().first; }
  /// The end of the run that holds `seq`, which is in the set.
  Sequence end_of_run(Sequence seq) const { return run_from(seq)->last; }
  /// What `within` has that the set lacks.
  std::vector<Range> holes(Range within) const;
  /// What `within` and the set both have.
  std::vector<Range> overlap(Range within) const;
  std::size_t runs() const { return runs_.size(); }
  std::size_t memory() const { return runs_.capacity() * sizeof(Range); }
  void shrink() { runs_.shrink_to_fit(); }
  /// Drops the runs that end at or below `limit`, and then the oldest until `kept` are left.
  void drop_oldest_runs(Sequence limit, std::size_t kept);

  /// Fills the oldest holes that end at or below `limit`, until `kept` of them are left.
  void fill_oldest_holes(Sequence limit, std::size_t kept);

 private:
  /// The first run that ends at or after `seq`.
  std::vector<Range>::const_iterator run_from(Sequence seq) const;

  std::vector<Range> runs_;
};

}  // namespace rldp
