#include "protocol/neighbors/neighborhood.hpp"

#include <algorithm>
#include <utility>

#include "protocol/base/lists.hpp"
#include "protocol/neighbors/hello_timer.hpp"

namespace rldp {
namespace {

constexpr Duration challenge_lifetime = std::chrono::seconds(6);
static_assert(challenge_lifetime < session_timeout);
constexpr std::size_t max_challenges = 16;
/// How often a neighbour that already lists us is given fresh proof: this, and up to half as long
/// again. If the echo is lost it asks for another. One that cannot ask has the short interval.
constexpr Duration echo_interval = std::chrono::seconds(40);
constexpr Duration short_echo_interval = std::chrono::seconds(10);
constexpr Duration echo_overdue = std::chrono::seconds(70);
/// A newcomer is sent the whole list twice, before it has to ask.
constexpr unsigned whole_lists_for_newcomer = 2;
/// A node with fewer neighbours than this hurries to link up with one that it has no other way to.
/// Among more, links come and go too often, and matter too little.
constexpr std::size_t few_neighbors = 5;
constexpr unsigned max_handshake_tries = 10;
/// Whole lists are spaced by this for each link that the neighbours list, so that a crowd's take at
/// most 400 kbit/s. Else they would collide with the differences, and draw yet more whole lists.
constexpr Duration whole_list_spacing = std::chrono::microseconds(100);
/// Qualities and silences change between hellos too.
constexpr Duration view_lifetime = std::chrono::milliseconds(400);
constexpr float best_guessed_quality = 0.8F;

/// Stands in until a neighbour says how well it hears us, which over a poor link may be never.
float guess_quality_out(const Neighbor& neighbor) {
  return std::clamp(neighbor.quality_in.value(), wire::least_quality, best_guessed_quality);
}

/// The other modes stay as they were published, with a whole list every second.
bool is_sparing(wire::Mode mode) {
  return mode == wire::Mode::reliable;
}

float told_quality_out(const Neighbor& neighbor, wire::Mode mode, Time now) {
  if (neighbor.is_left_out) return 0;
  // Not 0, or each end would leave the other out for good because the other does.
  if (neighbor.leaves_us_out) return wire::least_quality;
  // Our doubt that it is still there reaches those who count on us to serve it.
  return neighbor.quality_out * (is_sparing(mode) ? neighbor.presence(now) : 1);
}

}  // namespace

Neighborhood::HelloOutcome Neighborhood::handle_hello(NodeId sender, wire::Hello hello,
                                                      const Port& port, Time now) {
  if (!table_.contains(short_id(sender)) && !make_room(now)) {
    ++stats_.dropped_over_limit;
    turned_away_at_ = now;
    return {};
  }
  const auto [entry, is_new] = table_.try_emplace(short_id(sender));
  Neighbor& neighbor = entry->second;
  if (neighbor.node != sender) neighbor = {.node = sender};
  const bool was_two_way = neighbor.is_two_way(now);
  const bool was_proven = neighbor.is_proven(now);
  const bool echoed = take_proof(neighbor, hello, now);
  const bool newly_proven = echoed && !was_proven;
  if (is_new || newly_proven) whole_lists_owed_ = whole_lists_for_newcomer;
  // What it said before its proof may have been a recording.
  if (newly_proven) neighbor.has_whole_list = false;

  neighbor.hear(port, now);
  const bool reshaped = neighbor.take_hello(std::move(hello));
  if (is_new && is_urgent(neighbor, now)) neighbor.handshake_tries = max_handshake_tries;
  const wire::HelloLink* link = find_link(neighbor.hello.links, self_);
  neighbor.lists_us = link != nullptr;
  const float guess = echoed ? guess_quality_out(neighbor) : 0;
  neighbor.quality_out = link != nullptr ? link->quality_in : guess;
  const bool leaves_us_out = neighbor.is_selective && link != nullptr && link->quality_out == 0;
  if (std::exchange(neighbor.leaves_us_out, leaves_us_out) != leaves_us_out) view_built_ = long_ago;
  has_slow_neighbor_ = has_slow_neighbor_ || neighbor.slowdown > 1;
  const bool is_two_way = neighbor.is_two_way(now);
  if (is_two_way != was_two_way || (was_two_way && reshaped)) view_built_ = long_ago;
  const bool is_waiting = neighbor.is_proven(now) && heed(neighbor, now);
  return {.newly_proven = newly_proven,
          .needs_echo = !neighbor.lists_us,
          .is_urgent = neighbor.handshake_tries > 0,
          .needs_usual_interval =
              is_waiting || !is_two_way || !was_two_way || !neighbor.has_whole_list};
}

bool Neighborhood::is_urgent(const Neighbor& newcomer, Time now) const {
  if (!is_sparing(newcomer.hello.mode) || newcomer.is_outdated()) return false;
  const auto linked = std::ranges::count_if(
      table_, [&](const auto& entry) { return entry.second.is_two_way(now); });
  return std::cmp_less(linked, few_neighbors) && !view(now).find(short_id(newcomer.node));
}

bool Neighborhood::has_urgent_handshake(Time now) const {
  return std::ranges::any_of(table_, [&](const auto& entry) {
    const Neighbor& neighbor = entry.second;
    return neighbor.handshake_tries > 0 && !(neighbor.lists_us && neighbor.is_proven(now));
  });
}

bool Neighborhood::take_proof(Neighbor& neighbor, const wire::Hello& hello, Time now) {
  const bool echoed = std::any_of(hello.echoes.begin(), hello.echoes.end(), [&](const auto& echo) {
    return echo.node == self_ && is_fresh(echo.challenge, now);
  });
  if (echoed) neighbor.proven_at = now;
  return echoed;
}

/// Takes a proven neighbour's news and requests. Returns whether it waits for our next hello.
bool Neighborhood::heed(Neighbor& neighbor, Time now) {
  const wire::Hello& hello = neighbor.hello;
  for (const wire::Sighting& sighting : hello.sightings) sightings_.add(sighting, now);
  for (const wire::Sighting& sighting : hello.older_sightings) older_sightings_.add(sighting, now);
  note_version(neighbor, now);
  if (contains(hello.echo_requests, self_)) neighbor.echo_due = std::min(neighbor.echo_due, now);
  const bool wants_list = contains(hello.list_requests, self_);
  if (wants_list) whole_lists_owed_ = std::max(whole_lists_owed_, 1U);
  return wants_list || hello.busy;
}

bool Neighborhood::handle_frame(const Opened& frame, const Port& port, Time now) {
  const auto found = table_.find(short_id(frame.sender));
  if (found == table_.end() || found->second.node != frame.sender) return false;
  Neighbor& neighbor = found->second;
  if (frame.lateness) {
    neighbor.quality_in.count_late_frame();
    neighbor.timing.count_late_frame(*frame.lateness);
  } else {
    neighbor.quality_in.count_frame(frame.missed);
  }
  if (!neighbor.lists_us && neighbor.quality_out > 0)
    neighbor.quality_out = guess_quality_out(neighbor);
  neighbor.hear(port, now);
  if (!neighbor.is_proven(now)) return false;
  note_version(neighbor, now);
  return true;
}

void Neighborhood::note_version(const Neighbor& neighbor, Time now) {
  if (!neighbor.is_older()) return;
  (neighbor.is_outdated() ? sightings_ : older_sightings_)
      .add({neighbor.node, neighbor.hello.name}, now);
}

void Neighborhood::notice_traffic(Time now) {
  traffic_at_ = now;
  if (!std::exchange(has_slow_neighbor_, false)) return;
  for (auto& [id, neighbor] : table_) neighbor.expect_usual_interval(now);
}

bool Neighborhood::has_traffic(Time now) const {
  return now - traffic_at_ < settling_time;
}

/// Strangers and nodes that have gone give way, the stalest first. Live neighbours never do.
bool Neighborhood::make_room(Time now) {
  if (table_.size() < max_neighbors) return true;
  const auto rank = [&](const Neighbor& neighbor) {
    return std::pair(neighbor.is_proven(now) && neighbor.is_present(now), neighbor.last_heard);
  };
  const auto weakest = std::min_element(
      table_.begin(), table_.end(),
      [&](const auto& a, const auto& b) { return rank(a.second) < rank(b.second); });
  if (rank(weakest->second).first) return false;
  table_.erase(weakest);
  return true;
}

bool Neighborhood::is_fresh(wire::Challenge challenge, Time now) const {
  return std::any_of(challenges_.begin(), challenges_.end(), [&](const auto& issued) {
    return issued.first == challenge && now - issued.second < challenge_lifetime;
  });
}

void Neighborhood::expire(Time now) {
  std::erase_if(table_,
                [&](const auto& entry) { return now - entry.second.last_heard > session_timeout; });
}

void Neighborhood::leave_out(std::span<const ShortId> nodes) {
  for (auto& [id, neighbor] : table_) {
    if (neighbor.is_left_out == contains(nodes, id)) continue;
    neighbor.is_left_out = !neighbor.is_left_out;
    view_built_ = long_ago;
  }
}

void Neighborhood::note_selective(ShortId node, bool is_selective) {
  if (const auto found = table_.find(node); found != table_.end())
    found->second.is_selective = is_selective;
}

void Neighborhood::limit_frames(ShortId node, std::optional<std::size_t> bytes) {
  if (const auto found = table_.find(node); found != table_.end())
    found->second.frame_limit = bytes;
}

void Neighborhood::count_round_trip(ShortId node, Duration taken, Time now) {
  if (const auto found = table_.find(node); found != table_.end())
    found->second.timing.count_round_trip(taken, now);
}

const LinkTiming& Neighborhood::timing_of(ShortId node) const {
  static constexpr LinkTiming prompt;
  const auto found = table_.find(node);
  return found == table_.end() ? prompt : found->second.timing;
}

unsigned Neighborhood::max_slowdown(wire::Mode mode, Time now) const {
  if (!is_sparing(mode) || table_.empty() || is_mixed(now)) return 1;
  if (now - changed_at_ < settling_time) return 1;
  unsigned slowdown = wire::max_hello_slowdown;
  for (const auto& [id, neighbor] : table_) {
    if (!neighbor.is_two_way(now) || neighbor.presence(now) < 1) return 1;
    while (slowdown > 1 && !neighbor.bears_slowdown(slowdown)) --slowdown;
  }
  return slowdown;
}

void Neighborhood::write_hello(wire::Hello& hello, Time now) {
  hello.challenge = wire::Challenge{static_cast<std::uint32_t>(random_.bits())};
  if (challenges_.size() == max_challenges) challenges_.pop_front();
  challenges_.emplace_back(hello.challenge, now);

  hello.abilities = wire::extensible | wire::knows_audiences;
  hello.older_sightings = older_sightings_.freshest(wire::max_hello_sightings, now);
  hello.sightings = sightings_.freshest(wire::max_hello_sightings, now);
  hello.busy = has_traffic(now);
  write_links(hello, now);
  write_echoes(hello, now);
  write_requests(hello, now);
}

void Neighborhood::write_links(wire::Hello& hello, Time now) {
  std::vector<wire::HelloLink> links;
  bool is_outdated_near = false;
  Duration spacing{};
  for (const auto& [id, neighbor] : table_) {
    is_outdated_near = is_outdated_near || neighbor.is_outdated();
    if (neighbor.is_proven(now) && neighbor.is_present(now)) {
      links.push_back(
          {id, neighbor.quality_in.value(), told_quality_out(neighbor, hello.mode, now)});
      spacing += whole_list_spacing * static_cast<Duration::rep>(neighbor.hello.links.size());
    }
  }
  const bool is_owed = whole_lists_owed_ > 0 && now - whole_list_at_ >= spacing;
  const bool must_be_whole = is_owed || is_outdated_near || !is_sparing(hello.mode);
  if (announced_.write(hello, links, must_be_whole)) changed_at_ = now;
  if (!hello.base) {
    whole_list_at_ = now;
    if (whole_lists_owed_ > 0) --whole_lists_owed_;
  }
  if (is_outdated_near && hello.links.size() > wire::max_leading_links) {
    std::stable_partition(hello.links.begin(), hello.links.end(),
                          [&](const auto& link) { return table_.at(link.node).is_outdated(); });
  }
}

void Neighborhood::write_echoes(wire::Hello& hello, Time now) {
  std::vector<Neighbor*> owed;
  for (auto& [id, neighbor] : table_) {
    if (neighbor.handshake_tries > 0) --neighbor.handshake_tries;
    // Without its whole list, we cannot tell whether it still lists us.
    const bool is_sure =
        neighbor.has_whole_list && is_sparing(hello.mode) && !neighbor.is_outdated();
    const bool is_due = !neighbor.lists_us || neighbor.echo_due <= now ||
                        (!is_sure && now - neighbor.echoed_at > short_echo_interval);
    if (is_due && neighbor.is_present(now)) owed.push_back(&neighbor);
  }
  std::stable_sort(owed.begin(), owed.end(), [](const Neighbor* a, const Neighbor* b) {
    return a->echoed_at < b->echoed_at;
  });
  owed.resize(std::min(owed.size(), wire::max_hello_echoes));
  for (Neighbor* neighbor : owed) {
    neighbor->echoed_at = now;
    // Over a poor link, both the echo and a request for another are likely to be lost.
    const double both_arrive =
        std::min(1.0, 2.0 * neighbor->quality_out * neighbor->quality_in.value());
    const Duration interval = echo_interval + random_.up_to(echo_interval / 2);
    neighbor->echo_due =
        now + (neighbor->lists_us ? from_seconds(to_seconds(interval) * both_arrive) : interval);
    hello.echoes.push_back({short_id(neighbor->node), neighbor->hello.challenge});
  }
}

void Neighborhood::write_requests(wire::Hello& hello, Time now) const {
  const auto add = [](std::vector<ShortId>& requests, ShortId id) {
    if (requests.size() < wire::max_hello_requests) requests.push_back(id);
  };
  for (const auto& [id, neighbor] : table_) {
    if (!neighbor.is_proven(now) || !neighbor.is_present(now)) continue;
    if (!neighbor.has_whole_list) add(hello.list_requests, id);
    if (now - neighbor.proven_at > echo_overdue) add(hello.echo_requests, id);
  }
}

Link::Envelope Neighborhood::envelope(bool is_hello, std::span<const wire::KeyHint> keys,
                                      std::size_t mtu, Time now) const {
  // Lacking keys are counted so that no number of strangers outweighs one proven neighbour.
  std::array<std::size_t, 2> lacking{};
  for (const auto& [id, neighbor] : table_) {
    const bool proven = neighbor.is_proven(now);
    if (!(proven || is_hello) || !neighbor.is_present(now)) continue;
    mtu = std::min({mtu, neighbor.hello.mtu, neighbor.frame_limit.value_or(mtu)});
    for (std::size_t key = 0; key < keys.size(); ++key) {
      if (!contains(neighbor.hello.keys, keys[key])) lacking.at(key) += proven ? max_neighbors : 1;
    }
  }
  const bool second_suits_more = keys.size() > 1 && lacking[1] < lacking[0];
  return {is_hello, second_suits_more ? 1U : 0U, mtu};
}

bool Neighborhood::is_listed() const {
  return std::any_of(table_.begin(), table_.end(),
                     [](const auto& entry) { return entry.second.lists_us; });
}

bool Neighborhood::has_outdated_neighbor(Time now) const {
  return is_mixed(now) && std::any_of(table_.begin(), table_.end(), [&](const auto& entry) {
           const Neighbor& neighbor = entry.second;
           return neighbor.is_outdated() && neighbor.is_proven(now) && neighbor.is_present(now);
         });
}

bool Neighborhood::has_uninformed_neighbor(Time now) const {
  return is_mixed(now) && std::any_of(table_.begin(), table_.end(), [&](const auto& entry) {
           const Neighbor& neighbor = entry.second;
           return !neighbor.is_outdated() && neighbor.hello.sightings.empty() &&
                  neighbor.is_two_way(now);
         });
}

const TwoHopView& Neighborhood::view(Time now) const {
  if (now - view_built_ > view_lifetime) {
    view_ = TwoHopView(self_, table_, now, view_.version() + 1);
    view_built_ = now;
  }
  return view_;
}

}  // namespace rldp
