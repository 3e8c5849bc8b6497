#pragma once

#include <array>
#include <deque>
#include <map>
#include <memory>
#include <set>
#include <vector>

#include "protocol/base/memory_limit.hpp"
#include "protocol/stores/lives.hpp"
#include "protocol/stores/store_index.hpp"

namespace rldp::stores {

/// A node starts no further topic while it has this many, or holds this many of all the nodes
/// that have not gone.
inline constexpr std::size_t max_own_values = 1024;
inline constexpr std::size_t max_values = 4096;
/// Leaves room for what nodes start at the same moment, and for two full networks that meet.
inline constexpr std::size_t max_held_values = 2 * max_values;
inline constexpr std::size_t max_tombstones = 4096;

/// The newest value of each source and topic. An expired one leaves its number as a tombstone, so
/// that an older one with a longer lifetime cannot come back.
class ValueStore : public StoreIndex {
 public:
  explicit ValueStore(NodeId self, MemoryLimit limit = {}) : self_(self), limit_(limit) {}

  /// Sets the time for all other calls.
  void advance(Time now);

  bool has_room_for_own(std::string_view topic, const Lives::IsNear& is_near) const;
  /// Null if the value is no newer than what is known. One that has expired leaves a tombstone,
  /// as does one that gives way to it. The entry is valid until the next change.
  Entry* put(Value value);
  /// Learns that a newer value than the one held has expired. Returns whether that is news.
  bool retire(TopicKey key, Sequence seq);

  /// Whether a value is no newer than one that had to give way, while the store is nearly full.
  bool would_drop(const Message& value) const;
  std::uint64_t pushed_out() const { return pushed_out_; }

  const Entry* find(const Message& message) const;
  std::vector<Value> values(Time now) const;

 private:
  using Timers = std::set<std::pair<Time, TopicKey>>;

  /// Every change to an entry stands between these two, which keep the sums and timers true.
  void leave(TopicKey key, const Entry& entry);
  void enter(TopicKey key, Entry& entry);
  void make_room();
  void forget_first_tombstone();

  NodeId self_;
  MemoryLimit limit_;
  Timers values_;
  Timers tombstones_;
  Lives lives_;
  std::uint64_t pushed_out_ = 0;
  Time newest_pushed_out_ = long_ago;
};

}  // namespace rldp::stores
