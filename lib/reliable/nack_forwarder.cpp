#include "lib/reliable/nack_forwarder.hpp"

namespace rldp::reliable {
namespace {
constexpr std::size_t max_forwarded = 256;
/// Longer than a NACK takes to go round a ring of nodes that have all just started.
constexpr Duration forward_interval = std::chrono::milliseconds(300);
constexpr Duration forward_lifetime = std::chrono::seconds(3);
}  // namespace

void NackForwarder::handle(const wire::Nack& nack, ShortId asker, Time now) {
  const Store::Window* window = store_.window(nack.stream);
  const Ledger* ledger = context_.inbox.ledger(nack.stream);
  if (nack.addressee != context_.self || window == nullptr || ledger == nullptr) return;
  const Duration horizon = std::min(nack.horizon, store_.retention());
  if (window->history.newest().born < now - horizon) return;
  const auto earlier = recent_.find(nack.stream);
  if (earlier == recent_.end() ? recent_.size() == max_forwarded
                               : now - earlier->second.asked_at < forward_interval) {
    return;
  }

  wire::Nack ours{.horizon = horizon, .stream = nack.stream};
  for (const wire::SequenceRange& range : nack.ranges) {
    for (const auto& hole :
         ledger->not_received({range.first, std::min(range.last, window->history.newest().seq)})) {
      if (ours.ranges.size() < wire::max_nack_ranges / 2) ours.ranges.push_back(hole);
    }
  }
  const auto addressee = ours.ranges.empty() ? std::nullopt : choose_addressee(asker, now);
  if (!addressee) return;
  ours.addressee = *addressee;
  recent_[nack.stream] = {now, now - horizon};
  unsent_[nack.stream] = std::move(ours);
}

/// Any other neighbour, and by preference one that the asker reaches only through us.
std::optional<ShortId> NackForwarder::choose_addressee(ShortId asker, Time now) {
  const TwoHopView& view = context_.neighborhood.view(now);
  const auto from = view.find(asker);
  std::optional<ShortId> best;
  double best_score = -1;
  for (TwoHopView::Index neighbor = 0; from && neighbor < view.neighbor_count(); ++neighbor) {
    const double score =
        context_.random.unit() + (view.component(neighbor) != view.component(*from) ? 1 : 0);
    if (neighbor != *from && score > best_score)
      std::tie(best, best_score) = std::pair(view.id(neighbor), score);
  }
  return best;
}

bool NackForwarder::answers(const wire::Advert& advert, Time now) {
  const auto forwarded = recent_.find(advert.id.stream);
  if (forwarded == recent_.end() || now - advert.age >= forwarded->second.horizon) return false;
  forwarded->second.horizon = long_ago;
  return true;
}

std::size_t NackForwarder::write(wire::Body& body) {
  if (unsent_.empty()) return 0;
  body.nacks.push_back(std::move(unsent_.extract(unsent_.begin()).mapped()));
  return wire::size_bound(body.nacks.back());
}

void NackForwarder::expire(Time now) {
  std::erase_if(recent_,
                [&](const auto& entry) { return now - entry.second.asked_at > forward_lifetime; });
  std::erase_if(unsent_, [&](const auto& entry) { return !recent_.contains(entry.first); });
}

}  // namespace rldp::reliable
