#pragma once

#include <optional>
#include <vector>

#include "protocol/neighbors/two_hop_view.hpp"

namespace rldp {

/// Partial dominant pruning: the neighbours that must repeat a frame for it to reach everyone two
/// hops away who is not the task of `upstream`, the node that it came from. By greedy set cover,
/// and blind to link quality, as published.
wire::NodeList prune(const TwoHopView& view, std::optional<ShortId> upstream);

}  // namespace rldp
