#include "tests/protocol/mesh.hpp"

namespace rldp::test {
namespace {

TEST(LargeMessages, AMebibyteReachesNineLossyNeighborsCheaply) {
  for (std::uint64_t seed = 1; seed <= 6; ++seed) {
    Mesh mesh("reliable", seed);
    const bool hear_each_other = seed % 2 == 1;
    if (hear_each_other) {
      mesh.add_cluster(10, {.loss = 0.2});
    } else {
      const NodeIndex hub = mesh.add_node();
      for (int leaf = 0; leaf < 9; ++leaf) mesh.connect(hub, mesh.add_node(), {.loss = 0.2});
    }
    mesh.run_for(10s);
    const Stats before = mesh.total_stats();
    mesh.post(0, 1 << 20);
    ASSERT_TRUE(mesh.all_arrive_within(30s));
    const Stats after = mesh.total_stats();
    const double cost = static_cast<double>(after.bytes_sent + after.hello_bytes_sent -
                                            before.bytes_sent - before.hello_bytes_sent) /
                        (1 << 20);
    EXPECT_LE(cost, 1.65);
  }
}

TEST(LargeMessages, TheLargestCrossesFiveLossyHopsAndSmallOnesOvertakeIt) {
  Mesh mesh;
  mesh.add_chain(6, {.loss = 0.2});
  mesh.run_for(10s);
  ASSERT_TRUE(mesh.offer(0, max_message_bytes));
  mesh.run_for(5s);
  EXPECT_THAT(mesh.engine(0).progress_of(1).value().bytes,
              testing::AllOf(testing::Gt(0), testing::Lt(max_message_bytes / 2)));
  EXPECT_FALSE(mesh.offer(0, 2 << 20));

  const auto hellos = mesh.total_stats().hellos_sent;
  mesh.post_many(0, 10, 500ms);
  mesh.run_for(5s);
  EXPECT_EQ(mesh.count(5), 10);
  EXPECT_NEAR(mesh.total_stats().hellos_sent - hellos, 60, 6);
  EXPECT_TRUE(mesh.all_arrive_within(200s));
  EXPECT_EQ(mesh.heard(5).in_order.size(), 11);
}

TEST(LargeMessages, ResumeAfterTheCarrierOrALinkWasGone) {
  for (const bool at_source : {true, false}) {
    Mesh mesh;
    mesh.add_chain(3);
    for (NodeIndex node = 0; node < 3; ++node) mesh.set_rate(node, 1e6);
    mesh.warm_up();
    mesh.post(0, max_message_bytes);
    mesh.run_for(20s);
    if (at_source) {
      mesh.set_interface(0, {.rate = 1e6, .up = false});
      mesh.run_for(6s);
      mesh.set_interface(0, {.rate = 1e6});
    } else {
      mesh.disconnect(1, 2);
      mesh.run_for(28s);
      mesh.connect(1, 2);
    }
    EXPECT_TRUE(mesh.all_arrive_within(110s)) << at_source;
  }
}

TEST(LargeMessages, AShortOneDoesNotWaitBehindTheLargest) {
  Mesh mesh;
  mesh.add_chain(3);
  mesh.warm_up();
  mesh.post(0, max_message_bytes);
  mesh.run_for(2s);
  mesh.post_many(0, 5, 500ms, 1500);
  EXPECT_EQ(mesh.share_within(2, 200ms, 1500), 1);
}

TEST(LargeMessages, OneWhoseSourceDiesIsAGap) {
  Mesh mesh;
  mesh.add_chain(3);
  mesh.warm_up();
  mesh.post(0, 1 << 20);
  mesh.post(0);
  mesh.run_for(1s);
  mesh.stop(0);
  mesh.run_for(45s);
  ASSERT_EQ(mesh.heard(2).gaps.size(), 1);
  EXPECT_EQ(mesh.heard(2).gaps[0].first, 1);
  EXPECT_EQ(mesh.heard(2).gaps[0].last, 1);
  EXPECT_EQ(mesh.heard(2).in_order.size(), 1);
}

TEST(LargeMessages, SeveralSourcesSendThemAtOnce) {
  Mesh mesh;
  mesh.add_chain(5, {.loss = 0.2});
  mesh.run_for(10s);
  for (NodeIndex source = 0; source < 5; ++source) {
    mesh.post(source, 300'000);
    mesh.post(source, 2'000);
  }
  EXPECT_TRUE(mesh.all_arrive_within(60s));
}

}  // namespace
}  // namespace rldp::test
