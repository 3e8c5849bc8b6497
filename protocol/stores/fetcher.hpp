#pragma once

#include "protocol/base/random.hpp"
#include "protocol/base/token_bucket.hpp"
#include "protocol/neighbors/neighborhood.hpp"
#include "protocol/stores/value_note.hpp"

namespace rldp::stores {

/// Decides when to ask whom for values. Each node fetches for itself, in rounds: from one
/// neighbour, one query at a time, down the ranges that differ.
///
/// A neighbour that is new, back or has a new revision is asked at once if its root differs. Any
/// other difference is most likely a value in flight, so rounds for those follow Trickle's timer:
/// its interval doubles with each, until catching up brings something.
class Fetcher {
 public:
  Fetcher(const StoreIndex& store, const Neighborhood& neighborhood, Random& random);

  /// Any frame, which shows that its sender has not been away.
  void count_frame(ShortId from, Time now);
  /// `is_fetching`: the summary came with a query, so it is about to change.
  /// Returns whether the neighbour is new or revised.
  bool hear(ShortId from, StoreSummary summary, bool is_fetching, Time now);
  /// An answer to this node, and whether the store has gained by it.
  void handle(const ValueAnswer& answer, ShortId from, bool gained, Time now);

  Time deadline() const { return round_ ? round_->ask_at : next_round_at_; }
  std::optional<ValueQuery> poll(std::size_t room, Time now);

  bool is_fetching() const { return round_.has_value(); }
  /// Whether the round under way is with a neighbour that is new, back or revised.
  bool is_catching_up() const { return round_ && round_->is_catching_up; }
  /// Whether every neighbour that could take values has shown the same root as ours.
  bool all_agree(wire::Abilities needed, Time now) const;
  /// A random wait that keeps apart the neighbours who would all react to one frame.
  Duration draw_turn();

 private:
  struct Peer {
    StoreSummary summary;
    Time heard_at = long_ago;
    /// When it appeared or changed its revision, and whether the stores were compared since.
    Time changed_at = long_ago;
    bool is_compared = false;
    /// From when it may be asked, while its root is strange.
    Time due_at = never;

    void note_change(Time now) {
      changed_at = now;
      is_compared = false;
    }
  };

  struct Round {
    ShortId peer{};
    /// Depth first, which leaves at most a query's parts waiting at each depth.
    std::deque<KeyRange> ranges{KeyRange{}};
    Time ask_at;
    /// Of the present query, and of all since the last gain.
    unsigned tries = 0;
    unsigned fruitless_tries = 0;
    bool is_catching_up = false;
    bool gained = false;
    StoreSummary began_with;
  };

  Time turn_of(const Peer& peer) const;
  void plan();
  void begin_round(Time now);
  void end_round(const Round& round, Time now);

  const StoreIndex& store_;
  const Neighborhood& neighborhood_;
  Random& random_;
  /// No more than the table of neighbours holds.
  std::map<ShortId, Peer> peers_;
  std::optional<Round> round_;
  Time next_round_at_ = never;
  Duration interval_;
  Time interval_ends_ = long_ago;
  /// Bounds the rounds that bring nothing, however many neighbours come and go.
  TokenBucket rounds_{1, 4};
};

}  // namespace rldp::stores
