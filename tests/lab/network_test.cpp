#include "emulation/scenario/network.hpp"

#include <gmock/gmock.h>

#include "emulation/scenario/parameters.hpp"
#include "emulation/scenario/traffic.hpp"

namespace rldp::lab {
namespace {

using namespace std::chrono_literals;
using testing::ElementsAre;

double mean_degree(const Scenario& scenario, Time time) {
  constexpr int seeds = 40;
  double ends = 0;
  for (int seed = 0; seed < seeds; ++seed) {
    for (const auto& hops : Network(scenario, seed).links_at(time)) ends += hops.size();
  }
  return ends / seeds / node_count(scenario.layout);
}

TEST(LabNetwork, BuiltInScenariosHaveTheirDegrees) {
  EXPECT_NEAR(mean_degree(*find_scenario("sparse"), Time{}), 15, 0.7);
  EXPECT_NEAR(mean_degree(*find_scenario("dense"), Time{}), 30, 1.5);
}

TEST(LabNetwork, ADegreeSetsTheSide) {
  const Area area{.nodes = 200, .degree = 8};
  const Scenario sized{.layout = Area{.nodes = 200, .side = side_of(area, 250)}};
  EXPECT_NEAR(mean_degree(sized, Time{}), 8, 0.4);
}

TEST(LabNetwork, RandomWaypointStartsInItsSteadyState) {
  for (const double pause : {0.0, 50.0}) {
    Random random(seed_from(1));
    const Area area{.nodes = 5000, .side = 1000, .min_speed = 1, .max_speed = 20, .pause = pause};
    const auto tracks = draw_tracks(area, 250, 3001, random);
    const auto speed_and_spread = [&](double seconds) {
      std::pair<double, double> mean;
      for (const Track& track : tracks) {
        mean.first += distance(track.at(seconds), track.at(seconds + 0.01)) * 100 / area.nodes;
        mean.second += distance(track.at(seconds), {500, 500}) / area.nodes;
      }
      return mean;
    };
    EXPECT_NEAR(speed_and_spread(0).first, speed_and_spread(3000).first, 0.35);
    EXPECT_NEAR(speed_and_spread(0).second, speed_and_spread(3000).second, 10);
  }
}

TEST(LabNetwork, EventsStopAndSplit) {
  Scenario scenario{.layout = Grid{.columns = 4}};
  scenario.events = {{1s, Action::split, {0, 1}},
                     {2s, Action::join},
                     {3s, Action::stop, {3}},
                     {4s, Action::start, {3}}};
  const Network network(scenario, 1);
  const auto hops = [&](Duration at) { return hops_from(network.links_at(Time{at}), 0); };
  EXPECT_THAT(hops(0s), ElementsAre(0, 1, 2, 3));
  EXPECT_THAT(hops(1s), ElementsAre(0, 1, no_path, no_path));
  EXPECT_THAT(hops(2s), ElementsAre(0, 1, 2, 3));
  EXPECT_THAT(hops(3s), ElementsAre(0, 1, 2, no_path));
  EXPECT_THAT(hops(4s), ElementsAre(0, 1, 2, 3));
}

TEST(LabNetwork, LossIsSetForEachDirection) {
  Scenario scenario{.layout = Graph{{"a", "b"}, {{0, 1, 0.5}, {1, 0}}}};
  scenario.link.loss = 0.2;
  EXPECT_DOUBLE_EQ(Network(scenario, 1).links_at(Time{})[0][0].link.loss, 0.6);
  scenario.links = {{1, 0, 1.0}};
  const Links links = Network(scenario, 1).links_at(Time{});
  EXPECT_EQ(links[0].size(), 1);
  EXPECT_TRUE(links[1].empty());
}

TEST(LabTraffic, EachSourceSendsAtItsRateWithinItsSizes) {
  Scenario scenario;
  scenario.flows = {{.sources = 7, .rate = 2, .min_bytes = 16, .max_bytes = 1400}};
  const Traffic traffic(scenario, 1);
  ASSERT_EQ(traffic.messages().size(), 7 * 2 * 30);
  for (MessageIndex index = 0; index < traffic.messages().size(); ++index) {
    const Bytes payload = traffic.payload(index);
    EXPECT_THAT(payload.size(), testing::AllOf(testing::Ge(16), testing::Le(1400)));
    EXPECT_EQ(traffic.identify(payload), index);
  }
}

TEST(LabParameters, RefuseWhatCannotBeMeant) {
  Scenario chain = *find_scenario("chain");
  const auto says = [](const char* text) {
    return testing::ThrowsMessage<std::runtime_error>(testing::HasSubstr(text));
  };
  EXPECT_THAT([&] { set_parameter(chain, "loss", 20); }, says("from 0 to 1, not 20"));
  EXPECT_THAT([&] { set_parameter(chain, "nodes", 2.5); }, says("whole"));
  EXPECT_THAT([&] { set_parameter(chain, "speed", 1); }, says("only to random and waypoint"));
  EXPECT_THAT([] { validate({.layout = Area{.min_speed = 0}}); }, says("steady state"));
}

}  // namespace
}  // namespace rldp::lab
