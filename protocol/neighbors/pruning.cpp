#include "protocol/neighbors/pruning.hpp"

#include <algorithm>

namespace rldp {

wire::NodeList prune(const TwoHopView& view, std::optional<ShortId> upstream) {
  using Index = TwoHopView::Index;
  std::vector<bool> covered(view.size());
  std::fill_n(covered.begin(), view.neighbor_count(), true);
  const auto cover_hearers = [&](Index node) {
    for (const auto& hearer : view.hearers(node)) covered[hearer.node] = true;
  };

  // The neighbours that upstream shares with us drop out as candidates by having nothing to add.
  if (const auto previous = upstream ? view.find(*upstream) : std::nullopt) {
    covered[*previous] = true;
    cover_hearers(*previous);
    for (const auto& hearer : view.hearers(*previous)) {
      if (hearer.node < view.neighbor_count()) cover_hearers(hearer.node);
    }
  }

  wire::NodeList relays;
  while (relays.size() < wire::max_relays) {
    Index best = 0;
    std::ptrdiff_t best_gain = 0;
    for (Index candidate = 0; candidate < view.neighbor_count(); ++candidate) {
      const auto hearers = view.hearers(candidate);
      const auto gain = std::count_if(hearers.begin(), hearers.end(),
                                      [&](const auto& hearer) { return !covered[hearer.node]; });
      if (gain > best_gain) std::tie(best, best_gain) = std::pair(candidate, gain);
    }
    if (best_gain == 0) break;
    relays.push_back(view.id(best));
    cover_hearers(best);
  }
  return relays;
}

}  // namespace rldp
