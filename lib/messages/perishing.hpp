#pragma once

#include <map>
#include <vector>

#include "lib/base/time.hpp"
#include "lib/messages/sequence_set.hpp"

namespace rldp {

/// Packets that are awaited but known to be perishable, and when they expire.
class Perishing {
 public:
  struct Run {
    StreamId stream{};
    wire::SequenceRange range;
    Time expires;
  };

  /// At its bound the set forgets a run, whose packets are then awaited like any other.
  void add(const Run& run);
  Time deadline() const { return deadline_; }
  /// Takes out the runs that have expired.
  std::vector<Run> take_expired(Time now);
  /// The parts of a range that are not known to be perishable.
  std::vector<wire::SequenceRange> lasting_parts(StreamId stream, wire::SequenceRange range) const;

  template <typename Predicate>
  void forget_if(Predicate is_settled) {
    std::erase_if(runs_, [&](const auto& entry) { return is_settled(entry.second); });
  }

 private:
  std::multimap<StreamId, Run> runs_;
  Time deadline_ = never;
};

}  // namespace rldp
