#include "protocol/reliable/advertiser.hpp"

#include <algorithm>

#include "protocol/reliable/tuning.hpp"

namespace rldp::reliable {
namespace {

constexpr Duration fresh_time = std::chrono::seconds(3);
/// Within the catch-up time, a packet that is no longer fresh is advertised this much less.
constexpr double stale_share = 1.0 / 3;
/// For this long a new neighbour hears of everything, as it may come from across a split.
constexpr Duration newcomer_time = std::chrono::seconds(4);
/// Packets that can no longer be had are still advertised, so that a node which was away reports
/// its gap: this many a hello, and more while a neighbour is new.
constexpr std::size_t gone_per_hello = 2;
constexpr std::size_t gone_for_newcomers = 32;

}  // namespace

double Advertiser::share(const TwoHopView& view) const {
  std::size_t least_degree = view.is_cut_vertex() ? 1 : wire::max_hello_links;
  for (TwoHopView::Index neighbor = 0; neighbor < view.neighbor_count(); ++neighbor) {
    least_degree = std::min(least_degree, view.degree(neighbor));
  }
  return tuning::adverts_wanted / static_cast<double>(least_degree);
}

void Advertiser::watch_for_newcomers(const TwoHopView& view, Time now) {
  std::vector<ShortId> present(view.neighbor_count());
  for (TwoHopView::Index neighbor = 0; neighbor < present.size(); ++neighbor) {
    present[neighbor] = view.id(neighbor);
  }
  std::sort(present.begin(), present.end());
  if (!std::includes(neighbors_.begin(), neighbors_.end(), present.begin(), present.end())) {
    newcomer_at_ = now;
  }
  neighbors_ = std::move(present);
}

void Advertiser::write(wire::Body& body, std::size_t room, Time now) {
  const TwoHopView& view = context_.neighborhood.view(now);
  watch_for_newcomers(view, now);
  if (view.neighbor_count() == 0) return;
  const double fresh_chance = share(view);
  const bool has_newcomer = now - newcomer_at_ < newcomer_time;
  const double stale_chance = has_newcomer ? 1 : fresh_chance * stale_share;

  std::vector<wire::Advert> held;
  std::vector<wire::Advert> gone;
  for (const auto& [stream, window] : store_.windows()) {
    const auto found = store_.advert(stream, window, now);
    if (!found || beliefs_.is_to_be_relayed(found->id)) continue;
    const wire::Advert& advert = *found;
    const auto last = window.packets.find(advert.id.seq);
    const bool is_news = now - window.changed_at < fresh_time;
    const bool is_gone = advert.age > store_.retention() && last == window.packets.end();
    if (is_gone && !is_news) {
      gone.push_back(advert);
    } else if ((is_news && owner_of(stream) == context_.self) ||
               context_.random.chance(is_news ? fresh_chance : stale_chance)) {
      held.push_back(advert);
    }
  }

  // Drawing at random gives every stream its turn when not all fit.
  const auto draw = [&](std::vector<wire::Advert>& adverts, std::size_t count) {
    for (; count > 0 && !adverts.empty(); --count) {
      std::swap(adverts[context_.random.below(adverts.size())], adverts.back());
      const std::size_t size = wire::size_bound(adverts.back());
      if (size > room) return;
      room -= size;
      body.adverts.push_back(adverts.back());
      adverts.pop_back();
    }
  };
  draw(held, held.size());
  draw(gone, has_newcomer ? gone_for_newcomers : gone_per_hello);
}

}  // namespace rldp::reliable
