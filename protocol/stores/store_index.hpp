#pragma once

#include <array>
#include <deque>
#include <map>
#include <memory>
#include <optional>
#include <utility>

#include "protocol/messages/message.hpp"
#include "protocol/stores/keys.hpp"

namespace rldp::stores {

using Value = std::shared_ptr<const Message>;

/// A younger value is still on its way by broadcast, so neighbours do not compare it. A topic that
/// changes more often than this never is compared.
inline constexpr Duration flight_time = std::chrono::seconds(1);

/// What a store holds, in the form in which neighbours compare it: entries by key, and a
/// fingerprint for each range of keys.
class StoreIndex {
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
    /// Of a kept message, whose data may not be in `value`.
    std::size_t data_bytes = 0;
    bool is_given_up = false;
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

  Time now() const { return now_; }
  bool empty() const { return entries_.empty(); }
  Span within(KeyRange range) const;

  /// Of all settled values.
  Fingerprint root() const { return root_; }
  /// Whether this is the root, or was a moment ago. A neighbour that has it holds no news.
  bool had_root(Fingerprint root) const;
  std::array<Fingerprint, KeyRange::parts> fingerprints(KeyRange range) const;

 protected:
  /// Adds a settled value to the root, or takes it out again.
  void toggle(Fingerprint fingerprint);

  Time now_ = long_ago;
  Entries entries_;

 private:
  Fingerprint root_ = 0;
  /// With the time at which each ended.
  std::deque<std::pair<Fingerprint, Time>> past_roots_;
};

}  // namespace rldp::stores
