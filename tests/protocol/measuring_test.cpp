#include "protocol/measure/plan.hpp"
#include "protocol/measure/verdict.hpp"
#include "protocol/measure/witness.hpp"
#include "tests/protocol/mesh.hpp"
#include "tests/protocol/outdated.hpp"

namespace rldp::test {
namespace {

using measure::Participation;
using measure::StartStatus;

const lab::SimulatedInterface firmware_radio{
    .rate = 1e6, .hidden_queue = 40, .is_radio = true, .unicast_rate = 54e6};
const lab::SimulatedInterface radio_with_rates{
    .rate = 1e6, .is_radio = true, .rates = {1e6, 2e6, 6e6, 11e6, 12e6, 18e6, 24e6, 36e6, 54e6}};

auto is_about(double expected) {
  return testing::Optional(testing::DoubleNear(expected, 0.15 * expected));
}

class MeasuredMesh : public Mesh {
 public:
  using Mesh::Mesh;

  void equip_and_warm_up(const lab::SimulatedInterface& interface) {
    for (NodeIndex node = 0; node < size(); ++node) set_interface(node, interface);
    warm_up();
  }
  StartStatus start_at(NodeIndex node) { return engine(node).start_measuring(now()); }
  measure::Measurement finish_at(NodeIndex node) {
    std::optional<measure::Measurement> result;
    const auto is_done = [&] { return result || (result = engine(node).poll_measurement()); };
    EXPECT_TRUE(run_until(is_done, 60s));
    return result.value();
  }
  /// Of the first node's first interface.
  measure::InterfaceMeasurement measure() {
    EXPECT_EQ(start_at(0), StartStatus::started);
    const measure::Measurement result = finish_at(0);
    EXPECT_TRUE(result.is_complete);
    return result.interfaces.at(0);
  }
};

const measure::NeighborMeasurement& named(const measure::InterfaceMeasurement& measured,
                                          const std::string& name) {
  return *std::ranges::find(measured.neighbors, name, &measure::NeighborMeasurement::name);
}

std::optional<double> broadcast_rate(const measure::InterfaceMeasurement& measured,
                                     std::size_t index = 0) {
  return radio_rate_of(measured.broadcasts.at(index), measured.traits, false);
}

TEST(Measuring, FindsEachRateOfARadioThatHeedsThem) {
  MeasuredMesh mesh;
  mesh.add_cluster(3, {.loss = 0.1});
  mesh.equip_and_warm_up(radio_with_rates);
  const auto measured = mesh.measure();
  ASSERT_GE(measured.broadcasts.size(), 5);
  for (std::size_t index = 0; index < measured.broadcasts.size(); ++index) {
    EXPECT_THAT(broadcast_rate(measured, index), is_about(measured.broadcasts[index].asked_rate));
  }
  const auto verdict = judge(measured);
  EXPECT_EQ(verdict.heeds_rate, true);
  EXPECT_FALSE(verdict.unseen_queue || verdict.link_rate || measured.frame_limit);
}

TEST(Measuring, FindsThatAChosenRateIsIgnoredEvenBehindAQueue) {
  for (const std::size_t queue : {0, 30}) {
    MeasuredMesh mesh;
    mesh.add_chain(2);
    auto radio = radio_with_rates;
    radio.ignores_rates = true;
    radio.hidden_queue = queue;
    mesh.equip_and_warm_up(radio);
    const auto measured = mesh.measure();
    EXPECT_EQ(measured.broadcasts.back().asked_rate, 36e6);
    EXPECT_THAT(broadcast_rate(measured, measured.broadcasts.size() - 1), is_about(1e6));
    EXPECT_EQ(judge(measured).heeds_rate, false);
    EXPECT_FALSE(judge(measured).link_rate);
  }
}

TEST(Measuring, TakesARateThatDoesNotCarryForHeeded) {
  MeasuredMesh mesh;
  mesh.add_chain(2, {.top_rate = 1e6});
  mesh.equip_and_warm_up(radio_with_rates);
  const auto measured = mesh.measure();
  EXPECT_EQ(measured.broadcasts.back().frames.received, 0);
  EXPECT_EQ(judge(measured).heeds_rate, true);
}

TEST(Measuring, ComparesAFixedRateWithWhatTheRadioDoes) {
  struct Case {
    double told;
    double real;
    std::optional<bool> heeds;
    bool needs_link_rate;
  };
  for (const auto& [told, real, heeds, needs_link_rate] :
       {Case{11e6, 11e6, true, false}, Case{24e6, 1e6, false, false},
        Case{6e6, 0.3e6, std::nullopt, true}, Case{1e6, 1e6, std::nullopt, false}}) {
    MeasuredMesh mesh;
    mesh.add_chain(2);
    mesh.equip_and_warm_up({.rate = real, .is_radio = true});
    mesh.engine(0).set_interface(0, InterfaceTraits{.rate = told, .is_radio = true}, mesh.now());
    const auto measured = mesh.measure();
    EXPECT_THAT(broadcast_rate(measured), is_about(real));
    EXPECT_EQ(judge(measured).heeds_rate, heeds);
    EXPECT_EQ(judge(measured).link_rate, needs_link_rate ? broadcast_rate(measured) : std::nullopt);
  }
}

TEST(Measuring, FindsAFirmwaresQueueAndEachStationsUnicastRate) {
  MeasuredMesh mesh;
  mesh.add_cluster(3);
  mesh.connect(0, 2, {.top_rate = 12e6});
  mesh.equip_and_warm_up(firmware_radio);
  const auto measured = mesh.measure();
  EXPECT_THAT(broadcast_rate(measured), is_about(1e6));
  for (const auto& [name, rate] : {std::pair("1", 54e6), {"2", 12e6}}) {
    EXPECT_THAT(radio_rate_of(named(measured, name).unicast.value(), measured.traits, true),
                is_about(rate));
  }
  const auto queue = judge(measured).unseen_queue.value();
  EXPECT_NEAR(queue.frames, 40, 2);
  EXPECT_TRUE(queue.was_filled);
}

TEST(Measuring, FindsASlowedQueueBehindAWireAndNoneWhereTheWaitIsFelt) {
  for (const double rate : {0.1e6, 2e6, 20e6}) {
    for (const std::size_t queue : {0, 5000}) {
      MeasuredMesh mesh;
      mesh.add_chain(2, {.loss = 0.05, .delay = 40ms});
      mesh.equip_and_warm_up({.rate = rate, .hidden_queue = queue, .tells_traits = false});
      const auto measured = mesh.measure();
      EXPECT_THAT(throughput_of(measured.broadcasts.at(0)), is_about(rate));
      const auto verdict = judge(measured);
      ASSERT_EQ(verdict.unseen_queue.has_value(), queue > 0) << rate;
      ASSERT_EQ(verdict.link_rate.has_value(), queue > 0) << rate;
      if (queue > 0) EXPECT_THAT(verdict.link_rate, is_about(rate));
    }
  }
}

// The simulator has no queue that drops, so this plays a shaper to the plan itself.
TEST(Measuring, TimesAShaperWithAShortQueueThatLetsABurstThrough) {
  constexpr Duration frame_time = 1200us;
  constexpr int burst = 20;
  constexpr int queue = 20;
  measure::Plan plan({.mtu = 1500, .neighbors = {{}}});
  Time now;
  for (measure::TrainNumber number = 0; plan.train(); ++number, now += 2s) {
    const measure::Train train = *plan.train();
    measure::Witness witness(ShortId{1});
    const measure::TallyQuery query{NodeId{2}, number, {ShortId{1}}};
    witness.handle(query, ShortId{2}, false, now);
    Time free_at = now - burst * frame_time;
    const auto frames = static_cast<std::uint16_t>(train.frames);
    for (std::uint16_t index = 0; index < frames; ++index) {
      const Time given = now + index * train.gap;
      if (free_at - given > queue * frame_time) continue;
      free_at = std::max(free_at, given - burst * frame_time) + frame_time;
      witness.handle({number, index, frames, given - now}, query.alias, std::max(free_at, given));
    }
    plan.take(train.frames, {{0, witness.poll(now + 2s).value().tally.value()}});
  }
  EXPECT_THAT(throughput_of(plan.result().broadcasts.at(0)), is_about(10e6));
  EXPECT_NEAR(judge(plan.result()).unseen_queue.value().frames, queue, 2);
}

TEST(Measuring, FindsTheLongestFrameThatALossyLinkPasses) {
  for (const std::size_t limit : {300, 1111, 1499}) {
    MeasuredMesh mesh;
    mesh.add_cluster(3, {.loss = 0.2});
    mesh.connect(0, 2, {.loss = 0.2, .mtu = limit});
    mesh.equip_and_warm_up({.rate = 6e6, .is_radio = true});
    const auto measured = mesh.measure();
    EXPECT_EQ(measured.frame_limit, limit);
    EXPECT_THAT(broadcast_rate(measured), is_about(6e6));
    EXPECT_EQ(named(measured, "2").losses.back().frames.received, 0);
    for (const auto& [bytes, frames] : named(measured, "1").losses) {
      EXPECT_NEAR(frames.loss(), 0.2, 0.19) << bytes;
    }
  }
}

TEST(Measuring, TakesHeavyLossForNoFaultOfTheRadio) {
  for (std::uint64_t seed = 1; seed <= 5; ++seed) {
    MeasuredMesh mesh("reliable", seed);
    mesh.add_chain(2, {.loss = 0.35});
    mesh.equip_and_warm_up({.rate = 2e6, .is_radio = true});
    mesh.warm_up();
    const auto measured = mesh.measure();
    EXPECT_THAT(broadcast_rate(measured), is_about(2e6));
    EXPECT_FALSE(measured.frame_limit || judge(measured).unseen_queue);
  }
}

TEST(Measuring, LeavesOlderNeighboursOutAndTheirLinksAndMessagesUnharmed) {
  MeasuredMesh mesh;
  mesh.add_chain(2);
  for (const EngineConfig& config : {older(), outdated()}) mesh.add_node(config);
  // They hear only some of the test frames, which must not count as loss.
  for (const NodeIndex old : {2, 3}) mesh.connect(0, old, {.mtu = 600});
  mesh.equip_and_warm_up(firmware_radio);
  ASSERT_EQ(mesh.start_at(0), StartStatus::started);
  for (int message = 0; message < 40; ++message) {
    mesh.post_many(message % 2 == 0 ? 0 : 2, 1, 250ms);
    for (const NodeIndex node : {1, 2, 3}) {
      EXPECT_EQ(mesh.neighbor(node, 0).value().state, LinkState::two_way);
      EXPECT_GT(mesh.neighbor(node, 0).value().quality_in, 0.9);
      EXPECT_EQ(mesh.engine(node).neighbors(mesh.now()).size(), 1);
    }
  }
  const auto measured = mesh.finish_at(0).interfaces.at(0);
  EXPECT_EQ(named(measured, "1").participation, Participation::measured);
  EXPECT_EQ(named(measured, "2").participation, Participation::too_old);
  EXPECT_EQ(named(measured, "3").participation, Participation::too_old);
  EXPECT_TRUE(mesh.all_arrive_within(5s));
}

TEST(Measuring, AsksForRatesThatTheRadioHasAfterTheEngineHasMeasuredAnother) {
  MeasuredMesh mesh;
  mesh.add_chain(2);
  auto radio = radio_with_rates;
  radio.rate = 0.4e6;
  radio.ignores_rates = true;
  mesh.equip_and_warm_up(radio);
  mesh.post(0, 100'000);
  ASSERT_TRUE(mesh.all_arrive_within(20s));
  ASSERT_LT(mesh.engine(0).interfaces(mesh.now()).at(0).rate, 1e6);
  const auto measured = mesh.measure();
  EXPECT_THAT(radio.rates, testing::Contains(measured.chosen_rate));
  EXPECT_THAT(judge(measured).link_rate, is_about(0.4e6));
}

TEST(Measuring, RunsOneAtATimeAmongNeighbours) {
  MeasuredMesh mesh;
  mesh.add_chain(3);
  mesh.warm_up();
  ASSERT_EQ(mesh.start_at(0), StartStatus::started);
  mesh.run_for(1s);
  EXPECT_EQ(mesh.start_at(0), StartStatus::already_measuring);
  EXPECT_EQ(mesh.start_at(1), StartStatus::neighbor_is_measuring);
  ASSERT_EQ(mesh.start_at(2), StartStatus::started);
  EXPECT_EQ(named(mesh.finish_at(2).interfaces.at(0), "1").participation, Participation::busy);
  mesh.engine(0).stop_measuring();
  mesh.run_for(100ms);
  EXPECT_EQ(mesh.start_at(1), StartStatus::started);
}

TEST(Measuring, GoesOnWithoutANeighbourThatStopsAndForgetsAnAskerThatDoes) {
  MeasuredMesh mesh;
  mesh.add_cluster(3);
  mesh.warm_up();
  ASSERT_EQ(mesh.start_at(0), StartStatus::started);
  mesh.run_for(500ms);
  mesh.stop(2);
  const auto measured = mesh.finish_at(0).interfaces.at(0);
  EXPECT_EQ(named(measured, "2").participation, Participation::silent);
  EXPECT_EQ(named(measured, "1").losses.size(), 7);

  ASSERT_EQ(mesh.start_at(0), StartStatus::started);
  mesh.run_for(500ms);
  mesh.stop(0);
  mesh.run_for(6s);
  EXPECT_EQ(mesh.start_at(1), StartStatus::started);
}

TEST(Measuring, EndsWithinAMinuteInACrowdAndWhenAnInterfaceGoes) {
  MeasuredMesh mesh;
  mesh.add_cluster(11, {.top_rate = 6e6});
  auto radio = radio_with_rates;
  radio.unicast_rate = 6e6;
  mesh.equip_and_warm_up(radio);
  mesh.warm_up();
  const auto measured = mesh.measure();
  EXPECT_EQ(std::ranges::count(measured.neighbors, Participation::passed_over,
                               &measure::NeighborMeasurement::participation),
            2);

  ASSERT_EQ(mesh.start_at(0), StartStatus::started);
  mesh.run_for(1s);
  mesh.set_interface(0, {.up = false});
  EXPECT_LT(mesh.finish_at(0).taken, 10s);
}

TEST(Measuring, TestsEachInterfaceByItselfInAnyMode) {
  MeasuredMesh mesh("flood");
  mesh.add_chain(2);
  mesh.add_node(mesh.config);
  mesh.connect(mesh.add_interface(0, {.rate = 0.5e6}), 2);
  mesh.warm_up();
  ASSERT_EQ(mesh.start_at(0), StartStatus::started);
  const auto measured = mesh.finish_at(0).interfaces;
  EXPECT_THAT(throughput_of(measured.at(0).broadcasts.at(0)), is_about(2e6));
  EXPECT_THAT(throughput_of(measured.at(1).broadcasts.at(0)), is_about(0.5e6));
}

}  // namespace
}  // namespace rldp::test
