#pragma once

#include <array>
#include <deque>
#include <map>
#include <memory>
#include <set>
#include <vector>

#include "lib/base/memory_limit.hpp"
#include "lib/latest/lives.hpp"

namespace rldp::latest {

using Value = std::shared_ptr<const Message>;

/// A node starts no further topic while it has this many, or holds this many of all the nodes
/// that have not gone.
inline constexpr std::size_t max_own_values = 1024;
inline constexpr std::size_t max_values = 4096;
/// Leaves room for what nodes start at the same moment, and for two full networks that meet.
inline constexpr std::size_t max_held_values = 2 * max_values;
inline constexpr std::size_t max_tombstones = 4096;

/// A younger value is still on its way by broadcast, so neighbours do not compare it. A topic that
/// changes more often than this never is compared.
inline constexpr Duration flight_time = std::chrono::seconds(1);

/// The newest value of each source and topic. An expired one leaves its number as a tombstone, so
/// that an older one with a longer lifetime cannot come back.
class ValueStore {
 public:
  struct Entry {
    Sequence seq = 0;
    /// That number had been sent by then.
    Time sent_by;
    /// If only a neighbour's tombstone vouches for the number: that of the last value held.
    std::optional<Sequence> last_seen;
    /// A number that was claimed, and that a later value with a lower one has shown to be false.
    Sequence disproved = 0;
    /// Null in a tombstone.
    Value value;
    /// Whether the value counts in the fingerprints.
    bool is_settled = false;
    /// Whether it was delivered outside its source's order.
    bool out_of_turn = false;
    Fingerprint fingerprint = 0;
    /// When it next settles, expires or is forgotten.
    Time changes_at;
  };
  using Entries = std::map<TopicKey, Entry>;

  struct Span {
    Entries::const_iterator first;
    Entries::const_iterator past;

    auto begin() const { return first; }
    auto end() const { return past; }
  };

  ValueStore(NodeId self, MemoryLimit limit) : self_(self), limit_(limit) {}

  /// Sets the time for all other calls.
  void advance(Time now);
  Time now() const { return now_; }

  bool has_room_for_own(std::string_view topic, const Lives::IsNear& is_near) const;
  /// Null if the value is no newer than what is known. One that has expired leaves a tombstone,
  /// as does one that gives way to it. The entry is valid until the next change.
  Entry* put(Value value);
  /// Learns that a newer value than the one held has expired. Returns whether that is news.
  bool retire(TopicKey key, Sequence seq);

  /// Whether a value is no newer than one that had to give way, while the store is nearly full.
  bool would_drop(const Message& value) const;
  std::uint64_t pushed_out() const { return pushed_out_; }

  bool empty() const { return entries_.empty(); }
  const Entry* find(const Message& message) const;
  Span within(KeyRange range) const;
  std::vector<Value> values(Time now) const;

  /// Of all settled values.
  Fingerprint root() const { return root_; }
  /// Whether this is the root, or was a moment ago. A neighbour that has it holds no news.
  bool had_root(Fingerprint root) const;
  std::array<Fingerprint, KeyRange::parts> fingerprints(KeyRange range) const;

 private:
  using Timers = std::set<std::pair<Time, TopicKey>>;

  /// Every change to an entry stands between these two, which keep the sums and timers true.
  void leave(TopicKey key, const Entry& entry);
  void enter(TopicKey key, Entry& entry);
  void make_room();
  void toggle(Fingerprint fingerprint);
  void forget_first_tombstone();

  NodeId self_;
  MemoryLimit limit_;
  Time now_ = long_ago;
  Entries entries_;
  Timers values_;
  Timers tombstones_;
  Lives lives_;
  std::uint64_t pushed_out_ = 0;
  Time newest_pushed_out_ = long_ago;
  Fingerprint root_ = 0;
  /// With the time at which each ended.
  std::deque<std::pair<Fingerprint, Time>> past_roots_;
};

}  // namespace rldp::latest
