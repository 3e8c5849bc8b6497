#include "emulation/research/rivals/rivals.hpp"

#include <gtest/gtest.h>

#include <set>

#include "emulation/media/sim/sim_medium.hpp"
#include "emulation/media/sim/simulator.hpp"
#include "emulation/research/rivals/algorithms.hpp"

namespace rldp::lab {
namespace {

using namespace std::chrono_literals;

Scenario small_area() {
  return {.layout = Area{.nodes = 30, .degree = 12, .min_speed = 0, .max_speed = 0},
          .flows = {{.sources = 10, .rate = 3, .min_bytes = 20, .max_bytes = 300}},
          .warm_up = 3s,
          .duration = 3s,
          .drain = 3s};
}

RunResult run_rival(const std::string& name, const Scenario& scenario = small_area()) {
  return run_on_sim({scenario, name, 1}, make_algorithm(name));
}

/// Nodes of one algorithm that have got to know each other over these links.
struct RivalNetwork {
  RivalNetwork(const std::string& algorithm, std::size_t nodes,
               const std::vector<std::pair<NodeIndex, NodeIndex>>& links)
      : received(nodes) {
    const AlgorithmFactory factory = make_algorithm(algorithm);
    for (NodeIndex node = 0; node < nodes; ++node) simulator.add_node({.algorithm = factory});
    for (const auto& [a, b] : links) simulator.connect(a, b);
    simulator.on_event = [this](NodeIndex node, const Event& event) {
      const auto* delivery = std::get_if<Delivery>(&event);
      if (delivery != nullptr) received[node].emplace(as_text(delivery->message->data));
    };
    simulator.run_for(5s);
  }
  void send(NodeIndex node, std::string_view text) { simulator.send(node, "", as_bytes(text)); }
  std::uint64_t relayed_by(NodeIndex node) { return simulator.engine(node).stats().relays_sent; }

  Simulator simulator{1};
  std::vector<std::multiset<std::string>> received;
};

TEST(Rivals, EachDeliversMostMessagesUnderLossAndNoneWrongOrTwice) {
  Scenario lossy = small_area();
  lossy.link = {.loss = 0.05, .jitter = 5ms, .duplication = 0.1};
  for (const Rival& rival : rivals()) {
    const RunResult result = run_rival(std::string(rival.name), lossy);
    EXPECT_GT(result.delivered(), 0.85) << rival.name;
    EXPECT_EQ(result.wrong + result.repeated, 0U) << rival.name;
    EXPECT_EQ(result.counters.dropped_failed_check + result.counters.dropped_malformed, 0U)
        << rival.name;
  }
}

TEST(Rivals, ASettingIsCheckedBeforeAnythingRuns) {
  for (const char* name : {"gossip:", "gossip:1.5", "gossip:-1", "gossip:nan", "gossip:0.5x",
                           "paper-innovative:1", "gossips"}) {
    EXPECT_THROW(make_algorithm(name), std::runtime_error) << name;
  }
}

TEST(Gossip, RangesFromSilenceToFlooding) {
  EXPECT_EQ(run_rival("gossip:0").counters.relays_sent, 0U);
  EXPECT_EQ(run_rival("gossip:1").counters.relays_sent, run_rival("flood").counters.relays_sent);
  const Stats half = run_rival("gossip:0.5").counters;
  EXPECT_NEAR(ratio(half.relays_sent, half.rows_innovative), 0.5, 0.05);
}

TEST(PaperInnovative, RelaysFramesThatTheSingleInnovativeRulePassesOver) {
  Scenario lossy = small_area();
  lossy.layout = Grid{.columns = 6, .rows = 6, .spacing = 150};
  lossy.link.loss = 0.2;
  lossy.flows[0].min_bytes = lossy.flows[0].max_bytes;
  EXPECT_GT(run_rival("paper-innovative", lossy).frames_per_message(),
            1.05 * run_rival("paper", lossy).frames_per_message());
}

TEST(ProbabilisticRlnc, SendsKOverTheSmallestDegreeAmongItsNeighbours) {
  // The hub's neighbours have one link each, and theirs has four.
  RivalNetwork star("rlnc-d", 5, {{0, 1}, {0, 2}, {0, 3}, {0, 4}});
  for (int message = 0; message < 200; ++message) {
    star.send(1, std::to_string(message));
    star.simulator.run_for(50ms);
  }
  EXPECT_EQ(star.relayed_by(0), 400U);
  EXPECT_NEAR(static_cast<double>(star.relayed_by(2)), 100, 25);
  EXPECT_EQ(star.received[4].size(), 200U);
}

TEST(ProbabilisticRlnc, OnlyTheOracleKeepsStrangersInOneGeneration) {
  const auto share_a_generation = [](const std::string& algorithm) {
    RivalNetwork apart(algorithm, 2, {});
    apart.send(0, "a");
    apart.send(1, "b");
    apart.simulator.run_for(3s);
    return apart.simulator.engine(0).generations().at(0).id ==
           apart.simulator.engine(1).generations().at(0).id;
  };
  EXPECT_TRUE(share_a_generation("rlnc-g"));
  EXPECT_FALSE(share_a_generation("rlnc-d"));
}

TEST(ProbabilisticRlnc, AGenerationTakesThirtyPacketsFromAnySources) {
  for (const char* algorithm : {"rlnc-d", "rlnc-g"}) {
    RivalNetwork pair(algorithm, 2, {{0, 1}});
    for (NodeIndex message = 0; message < 40; ++message) {
      pair.send(message % 2, "x");
      pair.simulator.run_for(50ms);
    }
    std::multiset<std::size_t> sizes;
    for (const auto& held : pair.simulator.engine(1).generations()) sizes.insert(held.decoded);
    EXPECT_EQ(sizes, (std::multiset<std::size_t>{10, 30})) << algorithm;
  }
}

TEST(CodeB, CrossingMessagesShareAFrameAndEachGoesOnToItsOwnRelays) {
  RivalNetwork chain("codeb", 5, {{0, 1}, {1, 2}, {2, 3}, {3, 4}});
  chain.send(0, "short");
  chain.send(4, "a longer one");
  chain.simulator.run_for(2s);
  EXPECT_EQ(chain.relayed_by(2), 1U);
  for (const auto& texts : chain.received) {
    EXPECT_EQ(texts, (std::multiset<std::string>{"short", "a longer one"}));
  }
}

TEST(CodeB, MessagesThatANeighbourLacksBothOfGoApartAfterTheWait) {
  RivalNetwork chain("codeb:0.5", 3, {{0, 1}, {1, 2}});
  chain.send(0, "one");
  chain.send(0, "two");
  chain.simulator.run_for(450ms);
  EXPECT_EQ(chain.relayed_by(1), 0U);
  chain.simulator.run_for(100ms);
  EXPECT_EQ(chain.relayed_by(1), 2U);
  EXPECT_EQ(chain.received[2].size(), 2U);
}

}  // namespace
}  // namespace rldp::lab
