#pragma once

#include <array>
#include <cstdint>
#include <span>

#include "emulation/research/model/analysis.hpp"

namespace rldp::lab {

inline constexpr std::array<double, 4> table_forwardings{0.9, 0.7, 0.5, 0.3};
/// The interval comes from leaving out one batch of graphs at a time.
inline constexpr std::size_t graph_batches = 10;

/// One entry of the paper's table II: how far the copies that a node gets in a random geometric
/// graph of 100 nodes are from the formula, with phi fitted to the chance of getting none.
struct DistanceCell {
  /// Of the square, in radio ranges.
  std::size_t side = 0;
  std::size_t neighbors = 0;
  std::size_t hops = 0;
  double forwarding = 0;
  std::uint64_t samples = 0;
  /// Not numbers if there was no sample.
  double distance = 0;
  double ci95 = 0;
};

/// The paper's cells, by side, neighbours, forwarding and hops. The paper draws a graph for each
/// sample; here every node of a graph gives one, which has the same distribution.
std::vector<DistanceCell> distance_table(std::size_t graphs, std::uint64_t seed);

const DistanceCell& largest_distance(std::span<const DistanceCell> cells);

}  // namespace rldp::lab
