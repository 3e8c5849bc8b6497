#include "emulation/research/model/distances.hpp"

#include <algorithm>
#include <cmath>
#include <map>
#include <numeric>

#include "emulation/scenario/motion.hpp"

namespace rldp::lab {
namespace {

constexpr std::size_t graph_nodes = 100;
template <typename Value>
using PerNode = std::array<Value, graph_nodes>;
using Adjacency = PerNode<std::vector<std::size_t>>;

struct TableBlock {
  std::size_t side;
  std::vector<std::size_t> neighbors;
  std::vector<std::size_t> hops;
};

void draw_graph(Adjacency& adjacent, double side, Random& random) {
  PerNode<Point> places;
  for (std::size_t a = 0; a < graph_nodes; ++a) {
    places[a] = {random.unit() * side, random.unit() * side};
    adjacent[a].clear();
    for (std::size_t b = 0; b < a; ++b) {
      const double across = places[a].x - places[b].x;
      const double up = places[a].y - places[b].y;
      if (across * across + up * up > 1) continue;
      adjacent[a].push_back(b);
      adjacent[b].push_back(a);
    }
  }
}

/// What became of one message from node 0.
struct Wave {
  PerNode<std::size_t> hops{};
  PerNode<std::size_t> copies{};
};

Wave gossip_from_first(const Adjacency& adjacent, double forwarding, Random& random) {
  Wave wave;
  PerNode<std::size_t> senders{0};
  for (std::size_t next = 0, count = 1; next < count; ++next) {
    for (const std::size_t hearer : adjacent[senders[next]]) {
      if (wave.copies[hearer]++ > 0 || hearer == 0) continue;
      wave.hops[hearer] = wave.hops[senders[next]] + 1;
      if (forwarding == 1 || random.chance(forwarding)) senders[count++] = hearer;
    }
  }
  return wave;
}

double fitted_distance(std::vector<double> counts, double forwarding) {
  const double total = std::accumulate(counts.begin(), counts.end(), 0.0);
  for (double& count : counts) count /= total;
  ModelCase model{counts.size() - 1, forwarding, 0};
  const double all_silent = std::pow(1 - forwarding, model.neighbors);
  model.extinction = std::max(0.0, (counts[0] - all_silent) / (1 - all_silent));
  return total_variation(counts, copies(model));
}

/// For each batch of graphs, how often each number of copies came.
using HopCounts = std::array<std::vector<double>, graph_batches>;

void measure_cell(DistanceCell& cell, const HopCounts& tally) {
  const auto counts_without = [&](std::size_t left_out) {
    std::vector<double> counts(cell.neighbors + 1);
    for (std::size_t batch = 0; batch < graph_batches; ++batch) {
      if (batch == left_out) continue;
      for (std::size_t i = 0; i < tally[batch].size(); ++i) counts[i] += tally[batch][i];
    }
    return counts;
  };
  const auto all = counts_without(graph_batches);
  cell.samples = static_cast<std::uint64_t>(std::accumulate(all.begin(), all.end(), 0.0));
  cell.distance = fitted_distance(all, cell.forwarding);
  double squares = 0;
  for (std::size_t batch = 0; batch < graph_batches; ++batch) {
    squares += std::pow(fitted_distance(counts_without(batch), cell.forwarding) - cell.distance, 2);
  }
  constexpr double student_t = 2.262;
  static_assert(graph_batches == 10);
  cell.ci95 = student_t * std::sqrt(squares * (graph_batches - 1) / graph_batches);
}

void add_block(std::vector<DistanceCell>& cells, const TableBlock& block, std::size_t graphs,
               Random& random) {
  using Receiver = std::pair<std::size_t, std::size_t>;
  std::map<Receiver, std::array<HopCounts, table_forwardings.size()>> tallies;
  for (const std::size_t neighbors : block.neighbors) {
    for (const std::size_t hops : block.hops) tallies[{neighbors, hops}];
  }
  Adjacency adjacent;
  for (std::size_t graph = 0; graph < graphs; ++graph) {
    draw_graph(adjacent, static_cast<double>(block.side), random);
    const auto hops = gossip_from_first(adjacent, 1, random).hops;
    std::array<Wave, table_forwardings.size()> waves;
    for (std::size_t i = 0; i < waves.size(); ++i) {
      waves[i] = gossip_from_first(adjacent, table_forwardings[i], random);
    }
    for (std::size_t node = 1; node < graph_nodes; ++node) {
      const auto found = tallies.find({adjacent[node].size(), hops[node]});
      for (std::size_t i = 0; found != tallies.end() && i < waves.size(); ++i) {
        std::vector<double>& counts = found->second[i][graph % graph_batches];
        counts.resize(adjacent[node].size() + 1);
        ++counts[waves[i].copies[node]];
      }
    }
  }
  for (const std::size_t neighbors : block.neighbors) {
    for (std::size_t i = 0; i < table_forwardings.size(); ++i) {
      for (const std::size_t hops : block.hops) {
        cells.push_back({block.side, neighbors, hops, table_forwardings[i]});
        measure_cell(cells.back(), tallies[{neighbors, hops}][i]);
      }
    }
  }
}

}  // namespace

std::vector<DistanceCell> distance_table(std::size_t graphs, std::uint64_t seed) {
  const std::vector<TableBlock> blocks{
      {4, {6, 14, 22}, {2, 3, 5}}, {6, {4, 8, 12}, {2, 4, 6, 8}}, {8, {2, 4, 7}, {2, 4, 7, 9}}};
  std::vector<DistanceCell> cells;
  for (const TableBlock& block : blocks) {
    Random random(seed_from(seed, block.side));
    add_block(cells, block, graphs, random);
  }
  return cells;
}

const DistanceCell& largest_distance(std::span<const DistanceCell> cells) {
  const auto size = [](const DistanceCell& cell) { return cell.samples > 0 ? cell.distance : 0; };
  return *std::max_element(cells.begin(), cells.end(),
                           [&](const auto& a, const auto& b) { return size(a) < size(b); });
}

}  // namespace rldp::lab
