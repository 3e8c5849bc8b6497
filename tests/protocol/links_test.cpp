#include "tests/protocol/mesh.hpp"

namespace rldp::test {
namespace {

TEST(Links, QualityIsMeasuredInEachDirection) {
  Mesh mesh;
  mesh.add_chain(2);
  mesh.set_link(0, 1, {.loss = 0.4});
  mesh.set_link(1, 0, {.loss = 0.1});
  mesh.warm_up();
  for (int round = 0; round < 400; ++round) {
    mesh.post(0);
    mesh.post_many(1, 1, 25ms);
  }
  const auto report = mesh.neighbor(0, 1).value();
  EXPECT_EQ(report.name, "1");
  EXPECT_EQ(report.state, LinkState::two_way);
  EXPECT_NEAR(report.quality_out, 0.6, 0.12);
  EXPECT_NEAR(report.quality_in, 0.9, 0.08);
}

TEST(Links, OneThatHasNotListedUsIsTakenToHearUsAsWeHearIt) {
  Mesh mesh;
  mesh.add_chain(2);
  // Node 1 gets a challenge to echo, but never the echo of its own.
  std::array<int, 2> frames{};
  mesh.drops = [&](NodeIndex from, NodeIndex, ByteView) {
    const int number = ++frames.at(from);
    return from == 0 ? number > 1 : number % 3 != 0;
  };
  mesh.run_for(2s);
  const auto report = mesh.neighbor(0, 1);
  ASSERT_TRUE(report);
  EXPECT_LT(report->quality_in, 0.7);
  EXPECT_EQ(report->quality_out, report->quality_in);
}

TEST(Links, ReportsSayWhyANeighborIsARelay) {
  Mesh mesh;
  mesh.add_chain(4);
  mesh.warm_up();
  const auto onward = mesh.neighbor(1, 2).value();
  EXPECT_TRUE(onward.relay);
  EXPECT_EQ(onward.reaches, 1);
  EXPECT_EQ(onward.reaches_alone, 1);
  EXPECT_FALSE(mesh.neighbor(1, 0).value().relay);
}

TEST_P(EveryMode, NeverNamesARelayOverAOneWayLink) {
  Mesh mesh(GetParam());
  mesh.add_chain(4);
  mesh.set_link(2, 0);
  mesh.warm_up();
  EXPECT_EQ(mesh.neighbor(0, 2).value().state, LinkState::unproven);
  EXPECT_FALSE(mesh.neighbor(0, 2).value().relay);

  mesh.set_link(0, 2);
  mesh.warm_up();
  EXPECT_EQ(mesh.neighbor(0, 2).value().state, LinkState::two_way);

  mesh.cut_link(0, 2);
  mesh.run_for(10s);
  EXPECT_EQ(mesh.neighbor(0, 2).value().state, LinkState::one_way);
  EXPECT_FALSE(mesh.neighbor(0, 2).value().relay);
  mesh.post(0);
  EXPECT_TRUE(mesh.all_arrive_within(200ms));
}

TEST(Links, ALossyNeighborIsKeptAndADepartedOneDropped) {
  Mesh mesh;
  mesh.add_chain(2, {.loss = 0.4});
  mesh.run_for(20s);
  int two_way = 0;
  for (int second = 0; second < 1000; ++second) {
    mesh.run_for(1s);
    const auto report = mesh.neighbor(0, 1);
    two_way += report && report->state == LinkState::two_way ? 1 : 0;
  }
  EXPECT_GT(two_way, 970);

  mesh.connect(0, 1);
  mesh.run_for(60s);
  mesh.disconnect(0, 1);
  mesh.run_for(10s);
  EXPECT_FALSE(mesh.neighbor(0, 1));
}

TEST_P(EveryMode, IgnoresFramesThatLoopBackOrComeTwice) {
  Mesh mesh(GetParam());
  mesh.add_chain(3, {.duplication = 1});
  for (NodeIndex node = 0; node < 3; ++node) mesh.set_link(node, node);
  mesh.warm_up();
  const auto before = mesh.total_stats().frames_sent;
  mesh.post_many(0, 10, 100ms);
  EXPECT_TRUE(mesh.all_arrived());
  EXPECT_LE(mesh.total_stats().frames_sent - before, 30);
  EXPECT_EQ(mesh.engine(1).neighbors(mesh.now()).size(), 2);
  EXPECT_GT(mesh.stats(1).dropped_looped, 10);
  EXPECT_GT(mesh.stats(1).dropped_replayed, 10);
}

TEST_P(EveryMode, CrossesAHopWithTheLeastMtu) {
  Mesh mesh(GetParam());
  mesh.add_chain(4);
  mesh.set_mtu(2, min_mtu);
  mesh.drops = [](NodeIndex, NodeIndex to, ByteView frame) {
    return to == 2 && frame.size() > min_mtu;
  };
  mesh.warm_up();
  for (const std::size_t bytes : {0, 200, 256, 1200, 1400, 20000})
    mesh.post_many(0, 1, 300ms, bytes);
  EXPECT_TRUE(mesh.all_arrive_within(1s));
}

TEST(Links, ACrowdWithTheLeastMtuStillLearnsOfLosses) {
  Mesh mesh;
  mesh.add_cluster(50);
  for (NodeIndex node = 0; node < 50; ++node) mesh.set_mtu(node, min_mtu);
  mesh.warm_up();
  mesh.drops = [](NodeIndex, NodeIndex to, ByteView) { return to == 7; };
  mesh.post_many(0, 1, 100ms);
  mesh.drops = nullptr;
  EXPECT_TRUE(mesh.all_arrive_within(5s));
}

TEST(Links, TheWaitBehindASlowerInterfaceCountsTowardsALifetime) {
  Mesh mesh;
  const NodeIndex gateway = mesh.add_chain(2);
  mesh.set_rate(gateway, 1e8);
  const NodeIndex robot = mesh.add_node();
  mesh.connect(mesh.add_interface(gateway, {.rate = 1e6}), robot);
  mesh.warm_up();
  Duration worst{};
  mesh.post_many(gateway, 60, 1ms, 1000, {.lifetime = 10s});
  const auto check = mesh.on_event;
  mesh.on_event = [&](NodeIndex node, const Event& event) {
    check(node, event);
    const auto* delivery = std::get_if<Delivery>(&event);
    if (delivery == nullptr || node != robot) return;
    const Message& got = *delivery->message;
    worst = std::max(worst, got.born - mesh.original({got.node, got.seq}).born);
  };
  EXPECT_TRUE(mesh.all_arrive_within(3s));
  EXPECT_LE(to_seconds(worst), 0.03);
}

}  // namespace
}  // namespace rldp::test
