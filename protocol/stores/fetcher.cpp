#include "protocol/stores/fetcher.hpp"

#include <algorithm>

#include "protocol/stores/comparison.hpp"

namespace rldp::stores {
namespace {

using std::chrono::milliseconds;

constexpr Duration min_interval = milliseconds(250);
constexpr Duration max_interval = milliseconds(16'000);
/// A neighbour that was silent for this long may have been elsewhere.
constexpr Duration absence = hello_interval * 5 / 2;
/// Values that were in flight at a meeting show only in later hellos.
constexpr Duration catch_up_time = flight_time + absence;
/// About a query and its answer at 2 Mbit/s.
constexpr Duration turn_slot = milliseconds(10);
/// Each further try of a query waits this much longer for its answer.
constexpr Duration answer_wait = milliseconds(40);
constexpr unsigned max_tries = 8;
/// Enough to look through a full store, and so an end to a neighbour whose ranges all differ.
constexpr unsigned max_fruitless_tries = 512;
/// A neighbour that has asked no one for this long has finished its own round.
constexpr Duration fetching_pause = milliseconds(150);

}  // namespace

Fetcher::Fetcher(const StoreIndex& store, const Neighborhood& neighborhood, Random& random)
    : store_(store), neighborhood_(neighborhood), random_(random), interval_(min_interval) {}

Duration Fetcher::draw_turn() {
  return random_.up_to(turn_slot * static_cast<Duration::rep>(neighborhood_.table().size()));
}

void Fetcher::count_frame(ShortId from, Time now) {
  const auto found = peers_.find(from);
  if (found == peers_.end()) return;
  Peer& peer = found->second;
  if (now - peer.heard_at > absence) peer.note_change(now);
  peer.heard_at = now;
}

bool Fetcher::hear(ShortId from, StoreSummary summary, bool is_fetching, Time now) {
  if (!peers_.contains(from)) {
    std::erase_if(peers_, [&](auto& each) { return !neighborhood_.table().contains(each.first); });
  }
  Peer& peer = peers_[from];
  if (peer.heard_at == long_ago || summary.revision != peer.summary.revision) peer.note_change(now);
  peer.summary = summary;
  peer.heard_at = now;
  if (store_.had_root(summary.root)) {
    peer.is_compared = true;
    peer.due_at = never;
  } else if (is_fetching || peer.due_at == never) {
    peer.due_at = now + draw_turn() + (is_fetching ? fetching_pause : Duration{});
  }
  plan();
  return peer.changed_at == now;
}

Time Fetcher::turn_of(const Peer& peer) const {
  return std::max({peer.due_at, rounds_.ready_at(), peer.is_compared ? interval_ends_ : long_ago});
}

void Fetcher::plan() {
  next_round_at_ = never;
  for (const auto& [id, peer] : peers_) next_round_at_ = std::min(next_round_at_, turn_of(peer));
}

void Fetcher::begin_round(Time now) {
  std::pair<bool, float> best{false, 0};
  for (auto& [id, peer] : peers_) {
    if (turn_of(peer) > now) continue;
    const auto neighbor = neighborhood_.table().find(id);
    if (neighbor == neighborhood_.table().end() || !neighbor->second.is_two_way(now) ||
        now - peer.heard_at > absence) {
      peer.due_at = never;
    } else if (store_.had_root(peer.summary.root)) {
      peer.is_compared = true;
      peer.due_at = never;
    } else {
      const Neighbor& link = neighbor->second;
      const std::pair rank{!peer.is_compared, link.quality_in.value() * link.quality_out};
      if (rank < best) continue;
      best = rank;
      round_ = Round{.peer = id,
                     .ask_at = now,
                     .is_catching_up = !peer.is_compared || now - peer.changed_at < catch_up_time,
                     .began_with = peer.summary};
    }
  }
  plan();
}

std::optional<ValueQuery> Fetcher::poll(std::size_t room, Time now) {
  if (!round_ && next_round_at_ <= now) begin_round(now);
  if (!round_ || round_->ask_at > now) return std::nullopt;
  Round& round = *round_;
  if (round.tries == max_tries || ++round.fruitless_tries > max_fruitless_tries) {
    end_round(round, now);
    return std::nullopt;
  }
  round.ask_at = now + answer_wait * ++round.tries;
  return ValueQuery{round.peer, describe(store_, round.ranges, room)};
}

void Fetcher::handle(const ValueAnswer& answer, ShortId from, bool gained, Time now) {
  if (!round_ || round_->peer != from) return;
  Round& round = *round_;
  round.gained |= gained;
  if (gained) round.fruitless_tries = 0;
  if (!descend(round.ranges, answer.verdicts) && !gained) return;
  round.tries = 0;
  round.ask_at = now;
  if (round.ranges.empty() || store_.root() == peers_[from].summary.root) {
    round.ranges.clear();
    end_round(round, now);
  }
}

void Fetcher::end_round(const Round& round, Time now) {
  const bool is_complete = round.ranges.empty();
  for (auto& [id, peer] : peers_) {
    // Whoever has the same root would have given the same answers.
    const bool is_alike = is_complete && peer.summary.root == round.began_with.root;
    if (is_alike || (id == round.peer && peer.summary.revision == round.began_with.revision)) {
      peer.is_compared |= is_complete;
      peer.due_at = never;
    }
  }
  if (!round.gained) rounds_.take(now);
  interval_ =
      round.gained && round.is_catching_up ? min_interval : std::min(2 * interval_, max_interval);
  interval_ends_ = now + interval_ / 2 + random_.up_to(interval_ / 2);
  round_.reset();
  plan();
}

bool Fetcher::all_agree(wire::Abilities needed, Time now) const {
  const auto& table = neighborhood_.table();
  return std::all_of(table.begin(), table.end(), [&](const auto& entry) {
    const auto& [id, neighbor] = entry;
    if ((neighbor.hello.abilities & needed) == 0 || !neighbor.is_present(now)) return true;
    const auto peer = peers_.find(id);
    return peer != peers_.end() && peer->second.summary.root == store_.root();
  });
}

}  // namespace rldp::stores
