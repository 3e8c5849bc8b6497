#pragma once

// The reports on the whole network: its nodes, and who uses its air.

#include <string>
#include <vector>

#include "daemon/overview/traffic_meter.hpp"
#include "daemon/state/known_node.hpp"

namespace rldp::daemon {

std::string nodes_json(const std::vector<KnownNode>& nodes, Time now);
/// `rate_mbps` is 0 where it is unknown, and the shares of the air rest on a guess.
std::string traffic_json(const std::vector<TrafficRow>& rows, double rate_mbps);
/// For `status`: one for the nodes that have gone, and one for each fault of the others.
std::vector<std::string> warnings_about(const std::vector<KnownNode>& nodes);

}  // namespace rldp::daemon
