#include "protocol/air/probed_links.hpp"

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

std::optional<LinkRate> find_listed(const std::vector<ListedLinkRate>& list, ShortId node) {
  const auto found = std::find_if(list.begin(), list.end(),
                                  [&](const auto& listed) { return listed.tag == tag_of(node); });
  return found == list.end() ? std::nullopt : std::optional(found->link_rate);
}

/// In steps of two from 6 Mbit/s, so that a driver's wavering does not reorder the links.
LinkRate coarse_link_rate(double rate) {
  LinkRate link_rate = 0;
  for (const double step : {6e6, 12e6, 24e6, 48e6}) {
    if (rate >= 0.9 * step) link_rate = to_link_rate(step);
  }
  return link_rate;
}

}  // namespace

ProbedLinks::Peer* ProbedLinks::find_or_add(ShortId node, Time now) {
  if (peers_.size() == max_peers && !peers_.contains(node)) return nullptr;
  Peer& peer = peers_[node];
  peer.touched = now;
  return &peer;
}

bool ProbedLinks::handle_probe(ShortId from, const Probe& probe, std::uint64_t missed, Time now) {
  Peer* peer = find_or_add(from, now);
  if (peer == nullptr) return false;
  const int probes =
      peer->volleys_known > 0 ? static_cast<std::uint8_t>(probe.count - peer->count) : probe.count;
  peer->count = probe.count;
  peer->missed_but_probes += static_cast<int>(std::min(missed, longest_gap)) + 1 - probes;
  peer->missed_but_probes =
      std::clamp(peer->missed_but_probes, peer->volleys_known > 0 ? -most_excuses : 0,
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
    if (peer->link_rate < island_link_rates.at(tier)) continue;
    Island& island = islands_.at(tier);
    has_news = island.hear(probe.islands.at(tier), now) || has_news;
    has_news = has_news || probe.islands.at(tier).name != island.name();
  }
  // A newcomer waits to hear how well it is heard.
  return has_news ||
         (probe.link_rate > 0 && peer->volleys_known == 2 && !probe.islands[0].is_settled);
}

void ProbedLinks::count_volley(Peer& peer, const Probe& probe) {
  auto& volleys = peer.volleys;
  const std::size_t begun =
      peer.volleys_known == 0 ? 1 : static_cast<std::uint8_t>(probe.volley - peer.volley);
  for (std::size_t volley = 0; volley < std::min(begun, volleys.size()); ++volley) {
    std::shift_right(volleys.begin(), volleys.end(), 1);
    volleys[0] = 0;
  }
  volleys[0] = std::max(volleys[0], probe.link_rate);
  peer.volleys_known = std::min(peer.volleys_known + begun, volleys.size());
  peer.volley = probe.volley;
  peer.tries_rates = probe.tries_rates;

  // A rate is won by three volleys of four, or the first two, and kept by two.
  auto sorted = volleys;
  std::sort(sorted.begin(), sorted.end(), std::greater());
  peer.probed = std::clamp(peer.probed, sorted[peer.volleys_known > 2 ? 2 : 1], sorted[1]);
}

std::uint64_t ProbedLinks::missed_data(ShortId from, std::uint64_t missed, Time now) {
  const auto found = peers_.find(from);
  if (found == peers_.end()) return missed;
  int& missed_but_probes = found->second.missed_but_probes;
  const int all = missed_but_probes + static_cast<int>(std::min(missed, longest_gap));
  missed_but_probes = std::min(all, 0);
  if (now - found->second.selective_at < Selective::memory) return 0;
  return static_cast<std::uint64_t>(std::max(all, 0));
}

void ProbedLinks::note_selective(ShortId from, Time now) {
  if (Peer* peer = find_or_add(from, now)) peer->selective_at = now;
}

bool ProbedLinks::set_station_rate(ShortId node, double rate, Time now) {
  Peer* peer = find_or_add(node, now);
  if (peer == nullptr) return false;
  const LinkRate link_rate = coarse_link_rate(rate);
  const bool is_news = std::exchange(peer->station, link_rate).value_or(0) != link_rate;
  judge(*peer, now);
  return is_news && !peer->tries_rates;
}

void ProbedLinks::cap(ShortId node, LinkRate link_rate, Time now) {
  Peer& peer = peers_.at(node);
  peer.cap = link_rate;
  peer.cap_until = now + cap_lifetime;
}

std::optional<LinkRate> ProbedLinks::link_rate_in(const Peer& peer, Time now) {
  if (!peer.tries_rates) return peer.station;
  if (now >= peer.fresh_until) return 0;
  return now < peer.cap_until ? std::min(peer.probed, peer.cap) : peer.probed;
}

void ProbedLinks::judge(Peer& peer, Time now) const {
  const std::optional<LinkRate> in = link_rate_in(peer, now);
  std::optional<LinkRate> out;
  if (now < peer.heard_until) {
    out = find_listed(peer.heard, self_);
    if (!out && we_try_rates_ && peer.heard.size() < max_listed_link_rates) out = 0;
  }
  if (!peer.tries_rates && !we_try_rates_) {
    // Both are drivers' unicast rates, which start low and rise by chance.
    peer.link_rate = in == std::nullopt ? 0 : std::max(*in, out.value_or(0));
  } else {
    peer.link_rate = in && out ? std::min(*in, *out) : in.value_or(out.value_or(0));
  }
}

bool ProbedLinks::refresh(bool we_try_rates, Time now) {
  we_try_rates_ = we_try_rates;
  std::erase_if(peers_,
                [&](const auto& each) { return now - each.second.touched > peer_lifetime; });
  LinkRate strongest = 0;
  for (auto& [id, peer] : peers_) {
    judge(peer, now);
    strongest = std::max(strongest, peer.link_rate);
  }
  bool has_moved = false;
  for (std::size_t tier = 0; tier < islands_.size(); ++tier) {
    has_moved = islands_.at(tier).expire(strongest < island_link_rates.at(tier), now) || has_moved;
  }
  return has_moved;
}

LinkRate ProbedLinks::detour(ShortId node, Time now) const {
  LinkRate best = 0;
  for (const auto& [id, third] : peers_) {
    if (third.link_rate <= best || now >= third.heard_until) continue;
    best = std::max(best, std::min(third.link_rate, find_listed(third.heard, node).value_or(0)));
  }
  return best;
}

std::span<const ListedLinkRate> ProbedLinks::list_of(ShortId node, Time now) const {
  const auto peer = peers_.find(node);
  if (peer == peers_.end() || now >= peer->second.heard_until) return {};
  return peer->second.heard;
}

LinkRate ProbedLinks::link_rate_of(ShortId node) const {
  const auto peer = peers_.find(node);
  return peer == peers_.end() ? 0 : peer->second.link_rate;
}

bool ProbedLinks::needs_us(ShortId node, Time now) const {
  const Peer& peer = peers_.at(node);
  for (std::size_t tier = 0; tier < islands_.size(); ++tier) {
    if (peer.link_rate >= island_link_rates.at(tier)) continue;
    if (now >= peer.fresh_until) return false;
    if (!islands_.at(tier).excludes(peer.islands.at(tier), peer.probed_at)) return false;
  }
  return detour(node, now) <= peer.link_rate;
}

bool ProbedLinks::hears_other_island(Time now) const {
  return std::ranges::any_of(peers_, [&](const auto& entry) {
    const Peer& peer = entry.second;
    return now < peer.fresh_until && islands_.back().excludes(peer.islands.back(), peer.probed_at);
  });
}

void ProbedLinks::describe(Probe& probe, Time now) const {
  for (std::size_t tier = 0; tier < islands_.size(); ++tier) {
    probe.islands.at(tier) = islands_.at(tier).news(now);
  }
}

std::vector<ListedLinkRate> ProbedLinks::list(Time now) const {
  std::vector<ListedLinkRate> list;
  for (const auto& [id, peer] : peers_) {
    const LinkRate link_rate = link_rate_in(peer, now).value_or(0);
    if (link_rate > 0) list.push_back({tag_of(id), link_rate});
  }
  std::stable_sort(list.begin(), list.end(),
                   [](const auto& a, const auto& b) { return a.link_rate > b.link_rate; });
  list.resize(std::min(list.size(), max_listed_link_rates));
  return list;
}

}  // namespace rldp
