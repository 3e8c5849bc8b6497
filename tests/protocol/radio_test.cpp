#include "emulation/media/trial/addresses.hpp"
#include "tests/protocol/mesh.hpp"
#include "tests/protocol/outdated.hpp"

namespace rldp::test {
namespace {

using testing::HasSubstr;

const lab::SimulatedInterface onboard{
    .rate = 1e6, .hidden_queue = 64, .is_radio = true, .unicast_rate = 54e6};
const lab::SimulatedInterface choosing{
    .rate = 1e6, .is_radio = true, .rates = {1e6, 2e6, 6e6, 11e6, 12e6, 18e6, 24e6, 36e6, 54e6}};

class Radios : public Mesh {
 public:
  explicit Radios(std::string_view mode = "reliable") : Mesh(mode) {
    on_transmission = [this](const lab::Transmission& sent) {
      airtime += sent.end - sent.start;
      ++(sent.frame.to ? copies : broadcasts);
    };
  }

  void equip(const lab::SimulatedInterface& radio) {
    for (NodeIndex node = 0; node < size(); ++node) set_interface(node, radio);
  }
  /// Next neighbours hear each other fast, and the ones after them only at the slowest rate.
  void add_line(std::size_t count) {
    add_chain(count, {.top_rate = 24e6});
    for (NodeIndex node = 2; node < count; ++node) connect(node - 2, node, {.top_rate = 1e6});
  }
  InterfaceReport report(NodeIndex node) { return engine(node).interfaces(now()).at(0); }
  void count_anew() {
    airtime = {};
    copies = broadcasts = 0;
  }

  Duration airtime{};
  std::size_t copies = 0;
  std::size_t broadcasts = 0;
};

TEST(Copies, CarryALargeMessageAlongALineOnceOnEachHop) {
  Radios mesh;
  mesh.add_line(6);
  mesh.equip(onboard);
  mesh.warm_up();
  mesh.count_anew();
  mesh.post(0, 1'400'000);
  EXPECT_TRUE(mesh.all_arrive_within(6s));
  EXPECT_THAT(mesh.copies, testing::AllOf(testing::Gt(5000), testing::Lt(6000)));
  EXPECT_TRUE(mesh.report(2).sends_unicast);
  // Those that were passed over do not take that for loss.
  mesh.run_for(2s);
  EXPECT_GT(mesh.neighbor(1, 2).value().quality_in, 0.9);
  EXPECT_GT(mesh.neighbor(4, 2).value().quality_in, 0.9);
}

TEST(Copies, AreNotSentToACrowdNorInTheOtherModes) {
  for (const auto& [mode, nodes] :
       {std::pair("reliable", 12), {"paper", 2}, {"pdp", 2}, {"flood", 2}}) {
    Radios mesh(mode);
    mesh.add_cluster(nodes);
    mesh.equip(onboard);
    mesh.run_for(15s);  // Until every link has had its trials.
    mesh.count_anew();
    mesh.post_many(0, 20, 100ms, 50);
    EXPECT_TRUE(mesh.all_arrive_within(2s));
    EXPECT_EQ(mesh.copies, 0);
    EXPECT_FALSE(mesh.report(0).sends_unicast);
  }
}

TEST(Copies, GoToASlowNeighbourAgainWhenTheWayRoundIsGone) {
  Radios mesh;
  mesh.add_line(3);
  mesh.equip(onboard);
  mesh.warm_up();
  mesh.post_many(0, 20, 100ms, 1000);
  EXPECT_TRUE(mesh.report(0).sends_unicast);
  mesh.stop(1);
  mesh.post_many(0, 60, 100ms, 1000);
  EXPECT_TRUE(mesh.all_arrive_within(100ms));
}

TEST(Copies, GoOnlyToThoseWhoTakeThemFastThoughTheDriverTellsOneRateForAll) {
  Radios mesh;
  mesh.add_line(6);
  mesh.equip(onboard);
  mesh.warm_up();
  mesh.count_anew();
  mesh.post_many(0, 500, 20ms, 100);
  EXPECT_TRUE(mesh.all_arrive_within(20ms));
  // A broadcast on every second hop would take 3.6 s.
  EXPECT_LT(mesh.airtime, 2500ms);
}

TEST(Copies, StopWhenALinkInUseSlowsDownUnknownToTheDriver) {
  Radios mesh;
  mesh.add_chain(2, {.top_rate = 24e6});
  mesh.equip(onboard);
  mesh.warm_up();
  mesh.post_many(0, 100, 100ms, 100);
  EXPECT_TRUE(mesh.report(0).sends_unicast);
  mesh.connect(0, 1, {.top_rate = 1e6});
  mesh.post_many(0, 250, 100ms, 100);
  EXPECT_FALSE(mesh.report(0).sends_unicast);
  EXPECT_TRUE(mesh.all_arrive_within(20ms));
}

TEST(Copies, LeaveNoOneOutWhereABroadcastReachesMany) {
  Radios mesh;
  mesh.add_chain(10, {.top_rate = 24e6});
  for (NodeIndex node = 0; node < mesh.size(); ++node) {
    for (NodeIndex far = node + 2; far < mesh.size(); ++far) {
      mesh.connect(node, far, {.top_rate = 1e6});
    }
  }
  mesh.equip(onboard);
  mesh.warm_up();
  mesh.run_for(10s);
  mesh.count_anew();
  mesh.post_many(0, 100, 20ms, 100);
  EXPECT_TRUE(mesh.all_arrive_within(20ms));
  EXPECT_LT(mesh.copies, 20);
}

TEST(Copies, ARelayDoesNotCountOnASenderWhoLeavesItsNeighbourOut) {
  Radios mesh;
  mesh.add_chain(4, {.top_rate = 24e6});
  mesh.connect(0, 3, {.top_rate = 1e6});
  // For this one's sake node 3 broadcasts, and so has no reason to give up its link with node 0.
  mesh.connect(3, mesh.add_node(mesh.config), {.top_rate = 1e6});
  mesh.equip(onboard);
  mesh.warm_up();
  mesh.run_for(10s);
  const auto asked = mesh.stats(3).requests_sent;
  mesh.post_many(0, 100, 20ms, 100);
  EXPECT_TRUE(mesh.all_arrive_within(20ms));
  EXPECT_EQ(mesh.stats(3).requests_sent, asked);
}

TEST(Copies, NeverPassOverAnOutdatedNeighbour) {
  Radios mesh;
  mesh.add_node(outdated(mesh.config));
  mesh.add_chain(2);
  mesh.connect(0, 1);
  mesh.equip(onboard);
  mesh.set_interface(0, {.rate = 1e6, .is_radio = true});
  mesh.engine(1).set_station_rate({0, lab::link_address(0)}, 54e6, mesh.now());
  mesh.warm_up();
  const auto sent = mesh.stats(1).relays_sent;
  const auto heard = mesh.stats(0).frames_received;
  mesh.post(0, 200'000);
  EXPECT_TRUE(mesh.all_arrive_within(4s));
  EXPECT_FALSE(mesh.report(1).sends_unicast);
  EXPECT_GE(mesh.stats(0).frames_received - heard, mesh.stats(1).relays_sent - sent);
}

TEST(Copies, OneReadingOfAProbeDoesNotMakeASlowLinkFast) {
  Radios mesh;
  mesh.add_cluster(2);
  mesh.equip({.rate = 12e6, .is_radio = true, .unicast_rate = 6e6});
  mesh.warm_up();
  mesh.run_for(10s);
  ASSERT_FALSE(mesh.report(0).sends_unicast);
  mesh.engine(0).set_station_rate({0, lab::link_address(1)}, 54e6, mesh.now());
  const auto before = mesh.copies;
  mesh.post_many(0, 50, 20ms, 1000);
  EXPECT_TRUE(mesh.all_arrive_within(100ms));
  EXPECT_LE(mesh.copies - before, 10U);
}

TEST(AutoRate, NodesThatAreCloseUseTheFastest) {
  Radios mesh;
  mesh.add_cluster(4);
  mesh.equip(choosing);
  mesh.run_for(6s);
  for (NodeIndex node = 0; node < 4; ++node) EXPECT_EQ(mesh.report(node).rate, 36e6);
  mesh.post_many(0, 20, 100ms);
  EXPECT_TRUE(mesh.all_arrive_within(100ms));
}

TEST(AutoRate, StartsFastAndStillFindsALoneFarNodeInSeconds) {
  Radios mesh;
  mesh.add_chain(2, {.top_rate = 1e6});
  mesh.equip(choosing);
  mesh.run_for(1s);
  EXPECT_EQ(mesh.report(0).rate, 18e6);
  mesh.run_for(3s);
  mesh.post(0);
  EXPECT_TRUE(mesh.all_arrive_within(100ms));
}

TEST(AutoRate, ProbesTheSlowRatesSeldomWhileNoOneNeedsThem) {
  Radios mesh;
  mesh.add_cluster(5);
  mesh.equip(choosing);
  mesh.run_for(20s);
  std::map<double, int> frames;
  mesh.on_transmission = [&](const lab::Transmission& sent) { ++frames[sent.frame.rate]; };
  mesh.run_for(60s);
  EXPECT_EQ(frames[6e6], 0);
  EXPECT_THAT(frames[1e6], testing::AllOf(testing::Gt(5), testing::Lt(frames[12e6] / 2)));
}

TEST(AutoRate, GivesUpSlowLinksThatHaveAFastWayRoundAndCountsNoProbeAsLost) {
  Radios mesh;
  mesh.add_line(6);
  mesh.equip(choosing);
  mesh.run_for(30s);
  for (NodeIndex node = 0; node < 6; ++node) EXPECT_EQ(mesh.report(node).rate, 18e6) << node;
  EXPECT_FALSE(mesh.neighbor(0, 2));
  EXPECT_GT(mesh.neighbor(0, 1).value().quality_in, 0.95);
  mesh.post_many(0, 20, 100ms);
  EXPECT_TRUE(mesh.all_arrive_within(100ms));
}

TEST(AutoRate, FollowsANodeThatWalksAwayAndComesBack) {
  Radios mesh;
  mesh.add_cluster(2);
  mesh.equip(choosing);
  mesh.warm_up();
  for (const double rate : {18e6, 12e6, 6e6, 1e6, 36e6}) {
    mesh.connect(0, 1, {.top_rate = rate});
    mesh.post_many(0, 25, 1s);
    EXPECT_EQ(mesh.report(0).rate, rate);
    EXPECT_TRUE(mesh.all_arrive_within(1s)) << rate;
  }
}

TEST(AutoRate, FindsAFarNewcomerAndSaysWhyItSlowed) {
  Radios mesh;
  mesh.add_cluster(4);
  mesh.equip(choosing);
  mesh.run_for(20s);
  const NodeIndex far = mesh.add_node({.name = "barn"});
  mesh.set_interface(far, choosing);
  mesh.connect(0, far, {.top_rate = 1e6});
  EXPECT_TRUE(mesh.run_until([&] { return mesh.neighbor(far, 0).has_value(); }, 8s));
  mesh.run_for(30s);
  EXPECT_EQ(mesh.report(0).rate, 1e6);
  EXPECT_THAT(mesh.report(0).rate_reason, HasSubstr("barn depends on this node"));
  EXPECT_EQ(mesh.report(1).rate, 36e6);
  mesh.post_many(2, 10, 100ms);
  EXPECT_TRUE(mesh.all_arrive_within(500ms));

  mesh.stop(far);
  mesh.run_for(25s);
  EXPECT_EQ(mesh.report(0).rate, 36e6);
}

TEST(AutoRate, TwoFastGroupsFindEachOther) {
  Radios mesh;
  mesh.add_cluster(3);
  mesh.add_cluster(3);
  mesh.equip(choosing);
  mesh.run_for(20s);
  mesh.connect(0, 3, {.top_rate = 1e6});
  mesh.run_for(30s);
  mesh.post_many(1, 60, 1s);
  EXPECT_TRUE(mesh.all_arrive_within(500ms));
}

TEST(AutoRate, KeepsAFarNodeWhoseRateIsFixed) {
  Radios mesh;
  mesh.add_cluster(3);
  mesh.equip(choosing);
  const NodeIndex far = mesh.add_node(mesh.config);
  mesh.set_interface(far, {.rate = 1e6, .is_radio = true});
  mesh.connect(0, far, {.top_rate = 6e6});
  mesh.run_for(20s);
  EXPECT_EQ(mesh.report(0).rate, 6e6);
  EXPECT_EQ(mesh.report(far).rate_reason, "it is fixed");
  mesh.post_many(1, 60, 1s);
  EXPECT_TRUE(mesh.all_arrive_within(500ms));
}

TEST(AutoRate, StaysSlowBesideAnOutdatedNodeAndSpeedsUpAfterIt) {
  Radios mesh;
  mesh.add_cluster(3);
  mesh.equip(choosing);
  mesh.run_for(10s);
  const NodeIndex old = mesh.add_node(outdated({.name = "old"}));
  mesh.connect(0, old, {.top_rate = 2e6});
  mesh.warm_up();
  EXPECT_EQ(mesh.report(0).rate, 1e6);
  EXPECT_EQ(mesh.report(0).rate_reason, "old runs version 0.1");
  mesh.post_many(1, 10, 100ms);
  EXPECT_TRUE(mesh.all_arrive_within(500ms));
  mesh.stop(old);
  mesh.run_for(30s);
  EXPECT_EQ(mesh.report(0).rate, 36e6);
}

TEST(AutoRate, NoticesADriverThatIgnoresIt) {
  for (const bool ignores : {false, true}) {
    Radios mesh;
    mesh.add_cluster(2);
    lab::SimulatedInterface radio = choosing;
    radio.ignores_rates = ignores;
    mesh.equip(radio);
    mesh.run_for(6s);
    mesh.post(0, 200'000);
    EXPECT_TRUE(mesh.all_arrive_within(4s));
    EXPECT_EQ(mesh.report(0).rate, ignores ? 1e6 : 36e6);
    EXPECT_THAT(mesh.report(0).rate_reason, HasSubstr(ignores ? "ignores" : "fastest"));
  }
}

}  // namespace
}  // namespace rldp::test
