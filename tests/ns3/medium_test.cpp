#include <gmock/gmock.h>

#include "emulation/media/ns3/ns3_medium.hpp"
#include "emulation/media/sim/sim_medium.hpp"
#include "emulation/research/rivals/algorithms.hpp"
#include "emulation/system/process.hpp"

namespace rldp::lab {
namespace {

using namespace std::chrono_literals;

RunResult over_radio(const Scenario& scenario, const std::string& algorithm) {
  return run_on_ns3({scenario, algorithm, 1}, make_algorithm(algorithm));
}

Scenario short_chain() {
  return {.layout = Grid{.columns = 3},
          .flows = {{.from = {0}, .rate = 20}},
          .warm_up = 3s,
          .duration = 20s,
          .drain = 3s};
}

TEST(Ns3Medium, ThePapersNetworkGetsMostMessagesForAQuarterOfTheNodes) {
  Scenario sparse;
  sparse.duration = sparse.drain = 2s;
  const RunResult result = over_radio(sparse, "paper");
  EXPECT_GT(result.delivered(), 0.95);
  EXPECT_NEAR(result.frames_per_message(), 25, 6);
}

TEST(Ns3Medium, EveryAlgorithmRunsAndDeliversNothingWrong) {
  const Scenario small{.layout = Area{.nodes = 20, .degree = 10, .min_speed = 2, .max_speed = 10},
                       .flows = {{.sources = 10, .rate = 2}},
                       .warm_up = 3s,
                       .duration = 3s,
                       .drain = 3s};
  for (const std::string& algorithm : algorithm_names()) {
    const RunResult result = over_radio(small, algorithm);
    EXPECT_GT(result.delivered(), 0.85) << algorithm;
    EXPECT_EQ(result.wrong + result.repeated, 0U) << algorithm;
  }
}

TEST(Ns3Medium, TheScenariosLossComesOnTopOfTheRadios) {
  Scenario lossy = short_chain();
  lossy.link.loss = 0.3;
  EXPECT_NEAR(over_radio(lossy, "flood").delivered(), (0.7 + 0.49) / 2, 0.06);
  EXPECT_GT(over_radio(lossy, "reliable").delivered(), 0.99);
}

TEST(Ns3Medium, AStoppedNodeHearsNothingAndComesBackAsANewOne) {
  Scenario scenario = short_chain();
  scenario.events = {{8s, Action::stop, {1}}, {13s, Action::start, {1}}};
  const RunResult result = over_radio(scenario, "flood");
  EXPECT_NEAR(static_cast<double>(result.counters.messages_delivered), 2 * 300, 30);
  EXPECT_GT(result.delivered(), 0.95);
}

TEST(Ns3Medium, MeasuredAirtimeIsWhatRateAndLengthGiveOnEachRadio) {
  for (const RadioKind radio : {RadioKind::paper, RadioKind::ofdm, RadioKind::pi}) {
    Scenario scenario = short_chain();
    scenario.layout = Grid{.columns = 3, .spacing = 50};
    scenario.flows[0].rate = 5;  // Too few for a hidden queue to be timed, which takes frames.
    set_radio(scenario, radio);
    const RunResult measured = over_radio(scenario, "flood");
    const RunResult worked_out = run_on_sim({scenario, "flood"}, make_algorithm("flood"));
    EXPECT_NEAR(measured.airtime / worked_out.airtime, 1, 0.03) << radio_name(radio);
    EXPECT_NEAR(measured.air_busy / worked_out.air_busy, 1, 0.05) << radio_name(radio);
  }
}

TEST(Ns3Medium, EveryFlowArrivesWhereEnginesChooseRatesAndUnicast) {
  for (const RadioKind radio : {RadioKind::ofdm, RadioKind::pi}) {
    Scenario scenario = short_chain();
    scenario.duration = 3s;
    scenario.flows.push_back(
        {.name = "file", .from = {2}, .count = 1, .min_bytes = 30'000, .max_bytes = 30'000});
    set_radio(scenario, radio);
    scenario.chooses_rate = true;
    const RunResult result = run_on_ns3({scenario, "reliable", 1, "0"}, make_algorithm("reliable"));
    EXPECT_GE(result.flows[0].pairs_delivered, 115) << radio_name(radio);
    EXPECT_EQ(result.flows[1].pairs_delivered, 2) << radio_name(radio);
    EXPECT_EQ(result.wrong + result.repeated, 0);
    EXPECT_TRUE(result.story.has_value());
  }
}

TEST(Ns3Medium, SaysWhatItCannotModel) {
  Scenario slow = short_chain();
  slow.duration = 1s;
  EXPECT_THAT(over_radio(slow, "pdp").warnings, testing::IsEmpty());
  slow.bits_per_second = 1e5;
  EXPECT_THAT(over_radio(slow, "pdp").warnings, testing::ElementsAre(testing::HasSubstr("rate")));
  slow.layout = Graph{{"a", "b"}, {{0, 1}, {1, 0}}};
  EXPECT_THAT([&] { over_radio(slow, "pdp"); },
              testing::ThrowsMessage<std::runtime_error>(testing::HasSubstr("needs positions")));
}

TEST(Ns3Medium, TheLabStartsItsProgramAndASeedRepeats) {
  const std::string lab = RLDP_BIN_DIR "/rldp-lab";
  const Command command{lab, "run", "chain", "--medium", "ns3", "--json"};
  const std::string first = output_of(command, "");
  EXPECT_THAT(first, testing::HasSubstr("ns-3"));
  EXPECT_EQ(output_of(command, ""), first);
}

}  // namespace
}  // namespace rldp::lab
