#pragma once

#include "protocol/engine/reports.hpp"
#include "protocol/neighbors/neighborhood.hpp"

namespace rldp {

/// `relays` are the neighbours that a message of our own would name.
std::vector<NeighborReport> report_neighbors(const Neighborhood& neighborhood,
                                             const wire::NodeList& relays, Time now);
NetworkReport report_network(const Neighborhood& neighborhood, Time now);

}  // namespace rldp
