#include "protocol/engine/neighbor_reports.hpp"

#include "protocol/base/lists.hpp"

namespace rldp {
namespace {

LinkState state_of(const Neighbor& neighbor, Time now) {
  if (!neighbor.is_proven(now)) return LinkState::unproven;
  return neighbor.is_two_way(now) ? LinkState::two_way : LinkState::one_way;
}

std::vector<OutdatedNode> nodes_in(const Sightings& sightings, Time now) {
  std::vector<OutdatedNode> nodes;
  for (wire::Sighting& sighting : sightings.freshest(max_sightings, now))
    nodes.push_back({sighting.node, std::move(sighting.name)});
  std::sort(nodes.begin(), nodes.end(), [](const auto& a, const auto& b) {
    return std::tie(a.name, a.node) < std::tie(b.name, b.node);
  });
  return nodes;
}

}  // namespace

std::vector<NeighborReport> report_neighbors(const Neighborhood& neighborhood,
                                             const wire::NodeList& relays, Time now) {
  const TwoHopView& view = neighborhood.view(now);
  std::vector<NeighborReport> reports;
  for (const auto& [id, neighbor] : neighborhood.table()) {
    if (!neighbor.is_present(now)) continue;
    NeighborReport report{.node = neighbor.node,
                          .name = neighbor.hello.name,
                          .port = neighbor.port,
                          .state = state_of(neighbor, now),
                          .quality_in = neighbor.quality_in.value(),
                          .quality_out = neighbor.is_proven(now) ? neighbor.quality_out : 0,
                          .last_heard = neighbor.last_heard,
                          .relay = contains(relays, id),
                          .outdated = neighbor.is_outdated()};
    if (const auto index = view.find(id); index && *index < view.neighbor_count()) {
      for (const TwoHopView::Hearer& hearer : view.hearers(*index)) {
        if (hearer.node < view.neighbor_count()) continue;
        ++report.reaches;
        if (view.hearers(hearer.node).size() == 1) ++report.reaches_alone;
      }
    }
    reports.push_back(std::move(report));
  }
  return reports;
}

NetworkReport report_network(const Neighborhood& neighborhood, Time now) {
  return {.outdated = nodes_in(neighborhood.sightings(), now),
          .older = nodes_in(neighborhood.older_sightings(), now),
          .crowded = neighborhood.is_crowded(now)};
}

}  // namespace rldp
