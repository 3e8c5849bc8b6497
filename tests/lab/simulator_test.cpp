#include "emulation/media/sim/simulator.hpp"

#include <gmock/gmock.h>

#include "emulation/media/media.hpp"

namespace rldp::lab {
namespace {

using namespace std::chrono_literals;

TEST(LabSimulator, LosesTheAskedShareInBurstsOfTheAskedLength) {
  for (const double burst : {1.0, 5.0}) {
    Simulator simulator(1);
    simulator.add_node();
    simulator.add_node();
    simulator.set_link(0, 1, {.loss = 0.3, .burst = burst});
    std::vector<bool> lost;
    simulator.on_frame = [&](NodeIndex from, ByteView) {
      if (from == 0) lost.push_back(true);
    };
    simulator.drops = [&](NodeIndex from, NodeIndex, ByteView) {
      if (from == 0) lost.back() = false;
      return true;
    };
    simulator.run_for(20'000s);
    double losses = 0;
    double bursts = 0;
    for (std::size_t i = 1; i < lost.size(); ++i) {
      losses += lost[i];
      bursts += lost[i] && !lost[i - 1];
    }
    EXPECT_NEAR(losses / lost.size(), 0.3, 0.03);
    EXPECT_NEAR(losses / bursts, std::max(burst, 1 / 0.7), burst / 10);
  }
}

TEST(LabSimulator, EachInterfaceReachesItsOwnLinksAtItsOwnRate) {
  Simulator simulator(1);
  for (int node = 0; node < 3; ++node) simulator.add_node();
  const Attachment slow = simulator.add_interface(1, {.rate = 1e5});
  simulator.connect(0, 1);
  simulator.connect(slow, 2);
  int seen = 0;
  simulator.on_transmission = [&](const Transmission& sent) {
    if (sent.from.node != 1) return;
    ++seen;
    EXPECT_THAT(sent.reached, testing::ElementsAre(testing::Key(sent.from == slow ? 2 : 0)));
    EXPECT_EQ(sent.end - sent.start, (sent.from == slow ? 80us : 4us) * sent.frame.bytes.size());
  };
  simulator.run_for(5s);
  EXPECT_GT(seen, 4);
}

TEST(LabSimulator, AHiddenQueueTakesFramesLongBeforeTheyLeave) {
  for (const std::size_t hidden : {0U, 8U}) {
    Simulator simulator(1);
    for (int node = 0; node < 2; ++node) simulator.add_node({.algorithm = *find_mode("flood")});
    simulator.set_interface(0, {.rate = 1e5, .hidden_queue = hidden, .tells_traits = false});
    simulator.connect(0, 1);
    simulator.run_for(5s);
    Duration longest{};
    simulator.on_transmission = [&](const Transmission& sent) {
      longest = std::max(longest, sent.start - simulator.now());
    };
    for (int message = 0; message < 50; ++message) simulator.send_when_able(0, "t", Bytes(1200));
    simulator.run_for(10s);
    // One more waits in the socket.
    EXPECT_NEAR(to_seconds(longest), 0.1 * (hidden + 1), 0.01 * (hidden + 1));
  }
}

TEST(LabSimulator, NotesReachTheNeighboursHost) {
  Simulator simulator(1);
  for (int node = 0; node < 2; ++node) simulator.add_node();
  simulator.connect(0, 1);
  simulator.run_for(5s);
  std::vector<NodeIndex> hearers;
  simulator.on_note = [&](NodeIndex node, const HostNote&) { hearers.push_back(node); };
  simulator.engine(0).send_note({1, 2, 3});
  simulator.run_for(1s);
  EXPECT_THAT(hearers, testing::ElementsAre(1));
}

RunResult run_chain(const std::string& algorithm, const std::function<void(Scenario&)>& change,
                    std::uint64_t seed = 1) {
  Task task{{*find_scenario("chain"), algorithm, seed}};
  task.job.scenario.duration = 10s;
  change(task.job.scenario);
  return run_task(task);
}

TEST(LabSimulator, RepeatsFromASeed) {
  const auto delays = [](std::uint64_t seed) {
    return run_chain(
               "reliable", [](Scenario&) {}, seed)
        .curve;
  };
  EXPECT_EQ(delays(1), delays(1));
  EXPECT_NE(delays(1), delays(2));
}

TEST(LabSimulator, FloodingALosslessChainTakesAFrameANodeAndTheLinksDelay) {
  const RunResult result =
      run_chain("flood", [](Scenario& chain) { chain.link = {.delay = 100ms}; });
  EXPECT_EQ(result.delivered(), 1);
  EXPECT_NEAR(result.frames_per_message(), 6, 0.1);
  EXPECT_NEAR(result.delay_p50, 0.3, 0.05);
}

TEST(LabSimulator, ASlowLinkBoundsWhatIsSentAndRefusalsAreCounted) {
  const RunResult result = run_chain("reliable", [](Scenario& chain) {
    chain.layout = Grid{.columns = 2};
    chain.link = {};
    chain.bits_per_second = 100'000;
    chain.flows[0].rate = 500;
  });
  EXPECT_EQ(result.messages + result.refused, 5000);
  EXPECT_GT(result.refused, 3000);
  EXPECT_EQ(result.pairs + result.pairs_refused, 5000);
  EXPECT_LT(result.pairs_delivered * 256 * 8, 100'000 * result.seconds);
}

TEST(LabSimulator, ASurgeIsSentButOnlyWhatFollowsIsMeasured) {
  const RunResult result = run_chain("flood", [](Scenario& chain) {
    chain.link = {};
    chain.surge = {.rate = 20, .duration = 3s, .recovery = 2s};
  });
  EXPECT_EQ(result.messages, 50);
  EXPECT_EQ(result.delivered(), 1);
  EXPECT_EQ(result.wrong, 0);
  EXPECT_NEAR(result.frames_per_message(), 6, 0.2);
  EXPECT_NEAR(result.warm_up_frames, 6 * (20 * 3 + 5 * 2), 30);
}

TEST(LabSimulator, AStoppedNodeCutsTheChainUntilItStarts) {
  const RunResult result = run_chain("flood", [](Scenario& chain) {
    chain.link = {};
    chain.events = {{7s, Action::stop, {3}}, {9s, Action::start, {3}}};
  });
  EXPECT_THAT(result.node_pairs, testing::ElementsAre(0, 50, 50, 40, 40, 40));
  EXPECT_THAT(result.node_delivered[5], testing::AllOf(testing::Gt(25), testing::Le(40)));
}

}  // namespace
}  // namespace rldp::lab
