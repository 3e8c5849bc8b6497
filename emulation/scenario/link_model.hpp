#pragma once

#include <algorithm>
#include <cstddef>
#include <limits>
#include <vector>

#include "protocol/base/limits.hpp"
#include "protocol/base/time.hpp"

namespace rldp::lab {

using NodeIndex = std::size_t;

/// What one direction of a link does to frames. Everything is drawn for each frame and receiver.
struct LinkModel {
  double loss = 0;
  /// The mean number of frames lost in a row. At 1, losses are independent.
  double burst = 1;
  /// From the end of the transmission.
  Duration delay = std::chrono::microseconds(100);
  /// Up to this much more, which reorders frames.
  Duration jitter{};
  /// The chance that a frame arrives twice.
  double duplication = 0;
  /// Longer frames are lost.
  std::size_t mtu = max_mtu;
  /// In bits a second. Faster frames are lost.
  double top_rate = std::numeric_limits<double>::infinity();

  friend bool operator==(const LinkModel&, const LinkModel&) = default;
};

/// Gilbert's two-state model: the chance of losing a frame, given what befell the one before.
inline double loss_chance(const LinkModel& link, bool lost_last) {
  // Independent losses already come in runs of 1 / (1 - loss).
  if (link.burst * (1 - link.loss) <= 1 || link.loss <= 0) return link.loss;
  return lost_last ? 1 - 1 / link.burst : link.loss / (link.burst * (1 - link.loss));
}

struct Hop {
  NodeIndex to = 0;
  LinkModel link;

  friend bool operator==(const Hop&, const Hop&) = default;
};

/// For each node, who hears it, in order of index.
using Links = std::vector<std::vector<Hop>>;

/// Where the hop to `to` is, or belongs, in one node's ordered hops.
template <typename Hops>
auto place_of_hop(Hops& hops, decltype(Hops::value_type::to) to) {
  return std::partition_point(hops.begin(), hops.end(),
                              [to](const auto& hop) { return hop.to < to; });
}

/// Null if there is none.
template <typename Hops>
auto* find_hop(Hops& hops, decltype(Hops::value_type::to) to) {
  const auto hop = place_of_hop(hops, to);
  return hop != hops.end() && hop->to == to ? &*hop : nullptr;
}

}  // namespace rldp::lab
