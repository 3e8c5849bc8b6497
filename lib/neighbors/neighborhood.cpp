#include "lib/neighbors/neighborhood.hpp"

#include <algorithm>

#include "lib/base/lists.hpp"

namespace rldp {
namespace {

constexpr std::size_t max_neighbors = wire::max_hello_links;
constexpr Duration challenge_lifetime = std::chrono::seconds(6);
static_assert(challenge_lifetime < session_timeout);
constexpr std::size_t max_challenges = 16;
/// How often a neighbour that already lists us is given fresh proof.
constexpr Duration echo_interval = std::chrono::seconds(10);
/// Qualities and silences change between hellos too.
constexpr Duration view_lifetime = std::chrono::milliseconds(400);
/// Stands in until a new neighbour says how well it hears us.
constexpr float unknown_quality = 0.8F;

}  // namespace

Neighborhood::HelloOutcome Neighborhood::handle_hello(NodeId sender, wire::Hello hello,
                                                      const Port& port, Time now) {
  if (!table_.contains(short_id(sender)) && !make_room(now)) {
    ++stats_.dropped_over_limit;
    return {};
  }
  Neighbor& neighbor = table_[short_id(sender)];
  if (neighbor.node != sender) neighbor = {.node = sender};
  const bool was_two_way = neighbor.is_two_way(now);
  const bool was_proven = neighbor.is_proven(now);
  const bool echoed = std::any_of(hello.echoes.begin(), hello.echoes.end(), [&](const auto& echo) {
    return echo.node == self_ && is_fresh(echo.challenge, now);
  });
  if (echoed) neighbor.proven_at = now;

  const bool same_links =
      std::equal(hello.links.begin(), hello.links.end(), neighbor.hello.links.begin(),
                 neighbor.hello.links.end(), [](const auto& a, const auto& b) {
                   return a.node == b.node && (a.quality_out > 0) == (b.quality_out > 0);
                 });
  const auto link = std::find_if(hello.links.begin(), hello.links.end(),
                                 [&](const auto& listed) { return listed.node == self_; });
  neighbor.lists_us = link != hello.links.end();
  neighbor.quality_out = neighbor.lists_us ? link->quality_in : echoed ? unknown_quality : 0;
  neighbor.quality_in.fade();
  neighbor.port = port;
  neighbor.last_heard = now;
  neighbor.hello = std::move(hello);
  if (neighbor.is_proven(now)) {
    for (const wire::Sighting& sighting : neighbor.hello.sightings) sightings_.add(sighting, now);
    if (neighbor.is_outdated()) sightings_.add({sender, neighbor.hello.name}, now);
  }
  if (neighbor.is_two_way(now) != was_two_way || (was_two_way && !same_links))
    view_built_ = long_ago;
  return {.newly_proven = echoed && !was_proven, .needs_echo = !neighbor.lists_us};
}

bool Neighborhood::handle_frame(const Opened& frame, const Port& port, Time now) {
  const auto found = table_.find(short_id(frame.sender));
  if (found == table_.end() || found->second.node != frame.sender) return false;
  Neighbor& neighbor = found->second;
  neighbor.quality_in.count_frame(frame.missed);
  neighbor.port = port;
  neighbor.last_heard = now;
  if (!neighbor.is_proven(now)) return false;
  if (neighbor.is_outdated()) sightings_.add({neighbor.node, neighbor.hello.name}, now);
  return true;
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

void Neighborhood::write_hello(wire::Hello& hello, Time now) {
  hello.challenge = wire::Challenge{static_cast<std::uint32_t>(random_.bits())};
  if (challenges_.size() == max_challenges) challenges_.pop_front();
  challenges_.emplace_back(hello.challenge, now);

  hello.abilities = wire::extensible;
  hello.sightings = sightings_.freshest(wire::max_hello_sightings, now);

  std::vector<Neighbor*> owed;
  for (auto& [id, neighbor] : table_) {
    if (!neighbor.is_present(now)) continue;
    if (neighbor.is_proven(now)) {
      hello.links.push_back({id, neighbor.quality_in.value(), neighbor.quality_out});
    }
    if (!neighbor.lists_us || now - neighbor.echoed_at > echo_interval) owed.push_back(&neighbor);
  }
  std::stable_sort(owed.begin(), owed.end(), [](const Neighbor* a, const Neighbor* b) {
    return a->echoed_at < b->echoed_at;
  });
  owed.resize(std::min(owed.size(), wire::max_hello_echoes));
  for (Neighbor* neighbor : owed) {
    neighbor->echoed_at = now;
    hello.echoes.push_back({short_id(neighbor->node), neighbor->hello.challenge});
  }
}

Link::Envelope Neighborhood::envelope(bool is_hello, std::span<const wire::KeyHint> keys,
                                      std::size_t mtu, Time now) const {
  // Lacking keys are counted so that no number of strangers outweighs one proven neighbour.
  std::array<std::size_t, 2> lacking{};
  for (const auto& [id, neighbor] : table_) {
    const bool proven = neighbor.is_proven(now);
    if (!(proven || is_hello) || !neighbor.is_present(now)) continue;
    mtu = std::min(mtu, neighbor.hello.mtu);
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
    view_ = TwoHopView(self_, table_, now);
    view_built_ = now;
  }
  return view_;
}

}  // namespace rldp
