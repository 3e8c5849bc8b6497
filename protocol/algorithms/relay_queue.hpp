#pragma once

#include <algorithm>
#include <array>
#include <map>
#include <optional>

#include "protocol/algorithms/algorithm.hpp"

namespace rldp {

/// Spreads the frames of relays that heard the same frame. A sole relay hardly waits.
inline Duration relay_jitter(std::size_t competitors, Random& random) {
  using std::chrono::microseconds;
  const auto others = static_cast<Duration::rep>(std::max<std::size_t>(competitors, 1) - 1);
  return random.up_to(std::min(microseconds(300 + 4000 * others), microseconds(10000)));
}

/// The frames that an algorithm without repair has yet to send, in the order they fall due. Own
/// packets are never dropped: the sender is held back instead.
template <typename Duty>
class RelayQueue {
 public:
  explicit RelayQueue(Stats& stats) : stats_(stats) {}

  Time ready_at(Lane lane) const {
    const std::size_t limit = lane == Lane::messages ? max_own : max_own / 4;
    return own_waiting(lane) < limit ? long_ago : never;
  }
  std::size_t own_waiting(Lane lane) const {
    return own_counts_.at(static_cast<std::size_t>(lane));
  }
  Time deadline() const { return entries_.empty() ? never : entries_.begin()->first; }

  void add_own(Duty duty, Lane lane, Time now) {
    ++own_counts_.at(static_cast<std::size_t>(lane));
    entries_.emplace(now, Entry{std::move(duty), lane});
  }

  void add_relay(Duty duty, Time due) {
    if (entries_.size() >= max_entries) {
      ++stats_.dropped_over_limit;
      return;
    }
    entries_.emplace(due, Entry{std::move(duty), std::nullopt});
  }

  /// Takes the next duty that is due, and counts it as sent.
  std::optional<Duty> pop(Time now) {
    while (deadline() <= now) {
      auto node = entries_.extract(entries_.begin());
      if (const std::optional<Lane> lane = node.mapped().own_lane) {
        --own_counts_.at(static_cast<std::size_t>(*lane));
        ++stats_.originals_sent;
      } else if (now - node.key() > max_wait) {
        ++stats_.dropped_over_limit;
        continue;
      } else {
        ++stats_.relays_sent;
      }
      return std::move(node.mapped().duty);
    }
    return std::nullopt;
  }

 private:
  static constexpr std::size_t max_own = 16;
  static constexpr std::size_t max_entries = 1024;
  /// By then its receivers have given the packet up.
  static constexpr Duration max_wait = std::chrono::seconds(2);

  struct Entry {
    Duty duty;
    /// Nothing for a relay duty.
    std::optional<Lane> own_lane;
  };

  Stats& stats_;
  std::multimap<Time, Entry> entries_;
  std::array<std::size_t, 2> own_counts_{};
};

}  // namespace rldp
