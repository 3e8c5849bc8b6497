#include <gmock/gmock.h>

#include <set>
#include "protocol/base/random.hpp"
#include "protocol/neighbors/pruning.hpp"
#include "protocol/reliable/belief.hpp"

namespace rldp {
namespace {

using NodeSet = std::set<std::uint32_t>;
using Graph = std::map<std::uint32_t, NodeSet>;

Graph graph_of(const std::vector<std::pair<std::uint32_t, std::uint32_t>>& links) {
  Graph graph;
  for (const auto& [a, b] : links) {
    graph[a].insert(b);
    graph[b].insert(a);
  }
  return graph;
}

/// As node 0 sees the graph. Its own links are perfect, unless listed.
TwoHopView view_of(Graph graph, const std::map<std::uint32_t, float>& qualities = {}) {
  std::map<ShortId, Neighbor> table;
  for (const std::uint32_t node : graph[0]) {
    Neighbor& neighbor = table[ShortId{node}];
    neighbor.proven_at = Time{};
    neighbor.quality_out = qualities.contains(node) ? qualities.at(node) : 1;
    for (const std::uint32_t other : graph[node])
      neighbor.hello.links.push_back({ShortId{other}, 1, 1});
  }
  return {ShortId{0}, table, Time{}};
}

/// The published formula, on plain sets.
NodeSet must_reach(Graph graph, std::uint32_t upstream) {
  NodeSet targets;
  for (const auto neighbor : graph[0])
    targets.insert(graph[neighbor].begin(), graph[neighbor].end());
  const auto remove = [&](const NodeSet& nodes) {
    for (const auto node : nodes) targets.erase(node);
  };
  remove(graph[0]);
  remove(graph[upstream]);
  for (const auto shared : graph[upstream]) {
    if (graph[0].contains(shared)) remove(graph[shared]);
  }
  return targets;
}

TEST(Pruning, CoversWhatTheFormulaAsksWithNoIdleRelay) {
  Random random(seed_from(1));
  for (int round = 0; round < 200; ++round) {
    std::vector<std::pair<std::uint32_t, std::uint32_t>> links{{0, 1}};
    for (std::uint32_t a = 0; a < 25; ++a) {
      for (std::uint32_t b = 0; b < a; ++b) {
        if (random.chance(0.2)) links.emplace_back(a, b);
      }
    }
    Graph graph = graph_of(links);
    NodeSet targets = must_reach(graph, 1);
    for (const ShortId id : prune(view_of(graph), ShortId{1})) {
      const auto relay = static_cast<std::uint32_t>(id);
      ASSERT_TRUE(graph[0].contains(relay) && !graph[1].contains(relay) && relay != 1);
      ASSERT_GT(std::erase_if(targets, [&](auto node) { return graph[relay].contains(node); }), 0);
    }
    ASSERT_THAT(targets, testing::IsEmpty());
  }
}

TEST(Pruning, TakesTheRelayThatCoversMostFirst) {
  const Graph graph =
      graph_of({{0, 1}, {0, 2}, {0, 3}, {1, 4}, {2, 4}, {2, 5}, {2, 6}, {3, 6}, {3, 7}});
  EXPECT_THAT(prune(view_of(graph), std::nullopt), testing::ElementsAre(ShortId{2}, ShortId{3}));
}

TEST(TwoHopView, BelievesTheHearerWhereItsReportsSeldomGetThrough) {
  const auto quality_seen = [](float reports_heard, std::vector<wire::HelloLink> hearer_links) {
    std::map<ShortId, Neighbor> table;
    for (const ShortId id : {ShortId{1}, ShortId{2}})
      table[id] = {.proven_at = {}, .quality_out = 1};
    table[ShortId{1}].hello.links = {{ShortId{2}, reports_heard, 0.9F}};
    table[ShortId{2}].hello.links = std::move(hearer_links);
    return TwoHopView(ShortId{0}, table, Time{}).hearers(0)[0].quality;
  };
  EXPECT_EQ(quality_seen(0.9F, {{ShortId{1}, 0.2F, 1}}), 0.9F);
  EXPECT_EQ(quality_seen(0.2F, {{ShortId{1}, 0.2F, 1}}), 0.2F);
  EXPECT_EQ(quality_seen(0.2F, {}), wire::least_quality);
}

TEST(Belief, PrefersAGoodLinkToAWiderReach) {
  const Graph graph = graph_of({{0, 1}, {0, 2}, {1, 3}, {1, 4}, {1, 5}, {2, 3}, {2, 4}});
  const TwoHopView view = view_of(graph, {{1, 0.2F}});
  EXPECT_THAT(reliable::name_relays(view, reliable::Chances(view.size(), 1), 0.5),
              testing::ElementsAre(ShortId{2}));
}

TEST(Belief, AnOverheardCarrierLeavesNothingToGainButALeaf) {
  const auto gain_after_node_1 = [](const Graph& graph) {
    const TwoHopView view = view_of(graph);
    const auto sender = view.find(ShortId{1}).value();
    reliable::Belief belief(view, sender, 1);
    belief.count_frame(view, sender, 1);
    belief.set(sender, 0);
    return reliable::gain_of(view, belief.lacks()).nodes;
  };
  EXPECT_LT(gain_after_node_1(graph_of({{0, 1}, {0, 2}, {1, 2}, {2, 3}})), 0.06);
  EXPECT_GT(gain_after_node_1(graph_of({{0, 1}, {0, 2}, {1, 2}, {0, 3}})), 0.95);
}

TEST(Belief, ARelaysSilenceRaisesItOnce) {
  const TwoHopView view = view_of(graph_of({{0, 1}, {1, 2}}), {{1, 0.8F}});
  reliable::Belief belief(view, std::nullopt, 1);
  belief.count_own_frame(view, 1);
  belief.expect(view, 0, Time{Duration{10}});
  EXPECT_EQ(belief.outlook(view)[0], 0);
  belief.count_silences(view, Time{Duration{10}});
  const float lacks = belief.lacks()[0];
  EXPECT_GT(lacks, 0.4);
  belief.count_silences(view, Time{Duration{20}});
  EXPECT_EQ(belief.lacks()[0], lacks);
}

}  // namespace
}  // namespace rldp
