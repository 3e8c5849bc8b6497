#pragma once

#include <map>
#include <vector>

#include "protocol/base/time.hpp"
#include "protocol/messages/sequence_set.hpp"

namespace rldp {

/// Packets that are not at hand but known to be perishable, and when they expire.
class Perishing {
 public:
  struct Run {
    StreamId stream{};
    wire::SequenceRange range;
    Time expires;
    /// It has come by another way, so it is no gap even before it expires.
    bool came_otherwise = false;
  };

  /// At its bound the set forgets a run, whose packets are then awaited like any other.
  void add(const Run& run);
  Time deadline() const { return deadline_; }
  /// Takes out the runs that have expired.
  std::vector<Run> take_expired(Time now);
  /// The parts of a range that would be a loss to give up now.
  std::vector<wire::SequenceRange> lasting_parts(StreamId stream, wire::SequenceRange range,
                                                 Time now) const;

  template <typename Predicate>
  void forget_if(Predicate is_settled) {
    std::erase_if(runs_, [&](const auto& entry) { return is_settled(entry.second); });
  }

 private:
  std::multimap<StreamId, Run> runs_;
  Time deadline_ = never;
};

}  // namespace rldp
