#include "protocol/algorithms/relay_queue.hpp"
#include "tests/protocol/mesh.hpp"

namespace rldp::test {
namespace {

TEST(Paper, SourcesShareAGenerationButNoneIsInItTwice) {
  Mesh mesh("paper");
  mesh.add_cluster(4);
  mesh.warm_up();
  for (const NodeIndex source : {0, 1, 2, 0}) mesh.post_many(source, 1, 50ms);
  const auto generations = mesh.engine(3).generations();
  ASSERT_EQ(generations.size(), 2);
  EXPECT_EQ(generations[0].members, 3);
  EXPECT_EQ(generations[0].decoded, 3);
  EXPECT_EQ(generations[1].id, generations[0].id + 1);
  EXPECT_EQ(generations[1].members, 1);
}

TEST(Paper, ASecondPathMendsAnEarlierLoss) {
  // Two relays, each the only way to a leaf of its own, are both heard by the far node.
  Mesh mesh("paper");
  for (int node = 0; node < 7; ++node) mesh.add_node(mesh.config);
  const NodeIndex far = 6;
  for (const auto& [a, b] :
       {std::pair(0, 1), {0, 2}, {0, 3}, {1, 2}, {1, 3}, {2, 4}, {3, 5}, {2, 6}, {3, 6}}) {
    mesh.connect(a, b);
  }
  mesh.warm_up();
  mesh.drops = [&](NodeIndex, NodeIndex to, ByteView) { return to == far; };
  mesh.post_many(0, 1, 50ms);
  mesh.drops = nullptr;
  EXPECT_EQ(mesh.count(far), 0);
  mesh.post_many(1, 1, 50ms);
  EXPECT_EQ(mesh.count(far), 2);
}

TEST(Paper, ARelaySendsOneRowForAMessageHoweverOftenItIsNamed) {
  Mesh mesh("paper");
  mesh.add_chain(6);
  mesh.connect(0, 5);
  mesh.warm_up();
  for (NodeIndex source = 0; source < 6; ++source) mesh.post_many(source, 1, 1ms);
  mesh.run_for(1s);
  for (NodeIndex node = 0; node < 6; ++node) {
    EXPECT_THAT(mesh.stats(node).relays_sent, testing::AllOf(testing::Ge(1), testing::Le(5)));
  }
}

TEST(Paper, AHundredSourcesInOneInstantKeepTheirFramesSmall) {
  Mesh mesh("paper");
  const NodeIndex hub = mesh.add_node(mesh.config);
  for (int leaf = 0; leaf < 100; ++leaf) mesh.connect(hub, mesh.add_node(mesh.config));
  mesh.run_for(10s);
  const Stats before = mesh.stats(hub);
  for (NodeIndex leaf = 1; leaf <= 100; ++leaf) mesh.post(leaf, 256);
  mesh.run_for(2s);
  EXPECT_EQ(mesh.count(hub), 100);
  EXPECT_EQ(mesh.stats(hub).frames_sent - before.frames_sent, 100);
  EXPECT_LT(mesh.stats(hub).bytes_sent - before.bytes_sent, 100 * (256 + 70 + 30 * 5));
  std::size_t delivered = 0;
  for (NodeIndex leaf = 1; leaf <= 100; ++leaf) delivered += mesh.count(leaf);
  EXPECT_GT(delivered, 9900);
}

TEST(Paper, AShortMessageDoesNotPayForALongOne) {
  Mesh mesh("paper");
  mesh.add_chain(3);
  mesh.warm_up();
  mesh.post_many(0, 1, 50ms, 1200);
  const auto before = mesh.total_stats().bytes_sent;
  mesh.post_many(2, 1, 50ms, 20);
  EXPECT_TRUE(mesh.all_arrived());
  EXPECT_LT(mesh.total_stats().bytes_sent - before, 2 * 100);
}

TEST(Paper, PartitionsThatUsedTheSameIdsMerge) {
  Mesh mesh("paper");
  mesh.add_chain(3);
  mesh.add_chain(3);
  mesh.warm_up();
  mesh.post_many(0, 200, 10ms);
  mesh.post_many(5, 3, 10ms);
  mesh.connect(2, 3);
  mesh.run_for(10s);
  mesh.forget_sent();
  mesh.post_many(5, 5, 100ms);
  mesh.post_many(0, 5, 100ms);
  mesh.post_many(5, 5, 100ms);
  EXPECT_TRUE(mesh.all_arrived());
}

TEST(Paper, ALateJoinerIsHeardAcrossTheWrapOfIds) {
  Mesh mesh("paper");
  mesh.config.first_count = 0xFFFFFFFA;
  mesh.add_chain(3);
  mesh.warm_up();
  mesh.post_many(0, 10, 100ms);
  EXPECT_TRUE(mesh.all_arrived());
  EXPECT_EQ(mesh.engine(2).generations().front().id, 0);
  mesh.config.first_count = 0x80000000;
  mesh.connect(2, mesh.add_node(mesh.config));
  mesh.warm_up();
  mesh.forget_sent();
  mesh.post_many(3, 3, 100ms);
  mesh.post_many(0, 3, 100ms);
  EXPECT_TRUE(mesh.all_arrived());
}

TEST(Paper, ASoleRelayHardlyWaitsAndCompetitorsSpreadOut) {
  Random random(seed_from(1));
  const auto longest = [&](std::size_t competitors) {
    Duration wait{};
    for (int draw = 0; draw < 200; ++draw) wait = std::max(wait, relay_jitter(competitors, random));
    return wait;
  };
  EXPECT_LT(longest(1), 500us);
  EXPECT_GT(longest(2), 3ms);
  EXPECT_GT(longest(4), 8ms);
}

}  // namespace
}  // namespace rldp::test
