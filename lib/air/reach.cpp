#include "lib/air/reach.hpp"

#include <algorithm>
#include <functional>
#include <utility>

namespace rldp {
namespace {

using std::chrono::seconds;

constexpr std::size_t max_peers = 512;
constexpr Duration peer_lifetime = seconds(20);
constexpr int volleys_missed_at_most = 3;
/// So that a lost hello or two never hide a node that is apart, and a false claim ends soon.
constexpr Duration least_freshness = seconds(3);
constexpr Duration most_freshness = seconds(15);
constexpr Duration cap_lifetime = seconds(20);
constexpr int most_excuses = 8;
constexpr std::uint64_t longest_gap = 1000;

std::optional<Strength> find_listed(const std::vector<ListedStrength>& list, ShortId node) {
  const auto found = std::find_if(list.begin(), list.end(),
                                  [&](const auto& listed) { return listed.tag == tag_of(node); });
  return found == list.end() ? std::nullopt : std::optional(found->strength);
}

/// In steps of two from 6 Mbit/s, so that a driver's wavering does not reorder the links.
Strength coarse_strength(double rate) {
  Strength strength = 0;
  for (const double step : {6e6, 12e6, 24e6, 48e6}) {
    if (rate >= 0.9 * step) strength = to_strength(step);
  }
  return strength;
}

}  // namespace

Reach::Peer* Reach::find_or_add(ShortId node, Time now) {
  if (peers_.size() == max_peers && !peers_.contains(node)) return nullptr;
  Peer& peer = peers_[node];
  peer.touched = now;
  return &peer;
}

bool Reach::handle_probe(ShortId from, const Probe& probe, std::uint64_t missed, Time now) {
  Peer* peer = find_or_add(from, now);
  if (peer == nullptr) return false;
  const int probes =
      peer->volleys_known > 0 ? static_cast<std::uint8_t>(probe.count - peer->count) : probe.count;
  peer->count = probe.count;
  peer->unexcused += static_cast<int>(std::min(missed, longest_gap)) + 1 - probes;
  peer->unexcused = std::clamp(peer->unexcused, peer->volleys_known > 0 ? -most_excuses : 0,
                               static_cast<int>(longest_gap));
  count_volley(*peer, probe);
  peer->rate_in_use = probe.rate_in_use;
  peer->fresh_until =
      now + std::clamp(volleys_missed_at_most * probe.interval, least_freshness, most_freshness);
  if (probe.heard) {
    peer->heard = *probe.heard;
    peer->heard_until = peer->fresh_until;
  }
  const bool was_asked = is_asked(now);
  if (probe.tries_rates) asked_until_ = now + peer_lifetime;
  judge(*peer, now);

  peer->islands = probe.islands;
  peer->probed_at = now;
  bool has_news = is_asked(now) != was_asked;
  for (std::size_t tier = 0; tier < islands_.size(); ++tier) {
    if (peer->strength < island_strengths.at(tier)) continue;
    Island& island = islands_.at(tier);
    has_news = island.hear(probe.islands.at(tier), now) || has_news;
    has_news = has_news || probe.islands.at(tier).name != island.name();
  }
  // A newcomer waits to hear how well it is heard.
  return has_news ||
         (probe.strength > 0 && peer->volleys_known == 2 && !probe.islands[0].is_settled);
}

void Reach::count_volley(Peer& peer, const Probe& probe) {
  auto& volleys = peer.volleys;
  const std::size_t begun =
      peer.volleys_known == 0 ? 1 : static_cast<std::uint8_t>(probe.volley - peer.volley);
  for (std::size_t volley = 0; volley < std::min(begun, volleys.size()); ++volley) {
    std::shift_right(volleys.begin(), volleys.end(), 1);
    volleys[0] = 0;
  }
  volleys[0] = std::max(volleys[0], probe.strength);
  peer.volleys_known = std::min(peer.volleys_known + begun, volleys.size());
  peer.volley = probe.volley;
  peer.tries_rates = probe.tries_rates;

  // A rate is won by three volleys of four, or the first two, and kept by two.
  auto sorted = volleys;
  std::sort(sorted.begin(), sorted.end(), std::greater());
  peer.probed = std::clamp(peer.probed, sorted[peer.volleys_known > 2 ? 2 : 1], sorted[1]);
}

std::uint64_t Reach::excuse(ShortId from, std::uint64_t missed, Time now) {
  const auto found = peers_.find(from);
  if (found == peers_.end()) return missed;
  int& unexcused = found->second.unexcused;
  const int all = unexcused + static_cast<int>(std::min(missed, longest_gap));
  unexcused = std::min(all, 0);
  if (now - found->second.selective_at < Selective::memory) return 0;
  return static_cast<std::uint64_t>(std::max(all, 0));
}

void Reach::note_selective(ShortId from, Time now) {
  if (Peer* peer = find_or_add(from, now)) peer->selective_at = now;
}

bool Reach::set_station_rate(ShortId node, double rate, Time now) {
  Peer* peer = find_or_add(node, now);
  if (peer == nullptr) return false;
  const Strength strength = coarse_strength(rate);
  const bool is_news = std::exchange(peer->station, strength).value_or(0) != strength;
  judge(*peer, now);
  return is_news && !peer->tries_rates;
}

void Reach::cap(ShortId node, Strength strength, Time now) {
  Peer& peer = peers_.at(node);
  peer.cap = strength;
  peer.cap_until = now + cap_lifetime;
}

std::optional<Strength> Reach::strength_in(const Peer& peer, Time now) {
  if (!peer.tries_rates) return peer.station;
  if (now >= peer.fresh_until) return 0;
  return now < peer.cap_until ? std::min(peer.probed, peer.cap) : peer.probed;
}

void Reach::judge(Peer& peer, Time now) const {
  const std::optional<Strength> in = strength_in(peer, now);
  std::optional<Strength> out;
  if (now < peer.heard_until) {
    out = find_listed(peer.heard, self_);
    if (!out && we_try_rates_ && peer.heard.size() < max_listed_strengths) out = 0;
  }
  if (!peer.tries_rates && !we_try_rates_) {
    // Both are drivers' unicast rates, which start low and rise by chance.
    peer.strength = in == std::nullopt ? 0 : std::max(*in, out.value_or(0));
  } else {
    peer.strength = in && out ? std::min(*in, *out) : in.value_or(out.value_or(0));
  }
}

bool Reach::refresh(bool we_try_rates, Time now) {
  we_try_rates_ = we_try_rates;
  std::erase_if(peers_,
                [&](const auto& each) { return now - each.second.touched > peer_lifetime; });
  Strength strongest = 0;
  for (auto& [id, peer] : peers_) {
    judge(peer, now);
    strongest = std::max(strongest, peer.strength);
  }
  bool has_moved = false;
  for (std::size_t tier = 0; tier < islands_.size(); ++tier) {
    has_moved = islands_.at(tier).expire(strongest < island_strengths.at(tier), now) || has_moved;
  }
  return has_moved;
}

Strength Reach::detour(ShortId node, Time now) const {
  Strength best = 0;
  for (const auto& [id, third] : peers_) {
    if (third.strength <= best || now >= third.heard_until) continue;
    best = std::max(best, std::min(third.strength, find_listed(third.heard, node).value_or(0)));
  }
  return best;
}

std::span<const ListedStrength> Reach::list_of(ShortId node, Time now) const {
  const auto peer = peers_.find(node);
  if (peer == peers_.end() || now >= peer->second.heard_until) return {};
  return peer->second.heard;
}

Strength Reach::strength_of(ShortId node) const {
  const auto peer = peers_.find(node);
  return peer == peers_.end() ? 0 : peer->second.strength;
}

bool Reach::needs_us(ShortId node, Time now) const {
  const Peer& peer = peers_.at(node);
  for (std::size_t tier = 0; tier < islands_.size(); ++tier) {
    if (peer.strength >= island_strengths.at(tier)) continue;
    if (now >= peer.fresh_until) return false;
    if (!islands_.at(tier).excludes(peer.islands.at(tier), peer.probed_at)) return false;
  }
  return detour(node, now) <= peer.strength;
}

bool Reach::hears_other_island(Time now) const {
  return std::ranges::any_of(peers_, [&](const auto& entry) {
    const Peer& peer = entry.second;
    return now < peer.fresh_until && islands_.back().excludes(peer.islands.back(), peer.probed_at);
  });
}

void Reach::describe(Probe& probe, Time now) const {
  for (std::size_t tier = 0; tier < islands_.size(); ++tier) {
    probe.islands.at(tier) = islands_.at(tier).news(now);
  }
}

std::vector<ListedStrength> Reach::list(Time now) const {
  std::vector<ListedStrength> list;
  for (const auto& [id, peer] : peers_) {
    const Strength strength = strength_in(peer, now).value_or(0);
    if (strength > 0) list.push_back({tag_of(id), strength});
  }
  std::stable_sort(list.begin(), list.end(),
                   [](const auto& a, const auto& b) { return a.strength > b.strength; });
  list.resize(std::min(list.size(), max_listed_strengths));
  return list;
}

}  // namespace rldp
