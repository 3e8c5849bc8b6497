// Nodes that stand still for a while, and nodes that are told to stop.

#include "tests/protocol/mesh.hpp"

namespace rldp::test {
namespace {

// The mesh itself fails the test when a message comes late.
TEST_P(EveryMode, CountsTheTimeThatFramesWaitedForAFrozenNode) {
  for (const NodeIndex frozen : {1U, 2U}) {
    Mesh mesh(GetParam());
    mesh.add_chain(3);
    mesh.warm_up();
    mesh.post_many(0, 10, 50ms, 100, {.lifetime = 200ms});
    mesh.freeze(frozen);
    mesh.post_many(0, 40, 50ms, 100, {.lifetime = 200ms});
    mesh.thaw(frozen);
    mesh.post_many(0, 10, 50ms, 100, {.lifetime = 200ms});
    EXPECT_THAT(mesh.count(2), testing::AllOf(testing::Ge(20), testing::Le(24)));
  }
}

/// Stops a node as its daemon would. Returns what it then has to report.
HandoverReport leave(Mesh& mesh, NodeIndex node, Duration patience = 10s) {
  mesh.engine(node).begin_leaving(mesh.now());
  const auto report = [&] { return mesh.engine(node).handover(mesh.now()); };
  for (const Time end = mesh.now() + patience; mesh.now() < std::min(end, report().done_at);)
    mesh.run_for(10ms);
  const HandoverReport last = report();
  mesh.stop(node);
  return last;
}

TEST(Leaving, ANodeHandsOnWhatItHasAcceptedEvenJustAfterItsStart) {
  for (std::uint64_t seed = 1; seed <= 20; ++seed) {
    Mesh mesh("reliable", seed);
    mesh.add_chain(3, {.loss = 0.1});
    mesh.warm_up();
    if (seed % 2 == 0) mesh.restart(0);
    ASSERT_TRUE(mesh.offer(0, seed % 4 < 2 ? 100'000 : 100));
    const Time began = mesh.now();
    const HandoverReport report = leave(mesh, 0);
    EXPECT_EQ(report.unsent + report.unheard, 0);
    EXPECT_LT(mesh.now() - began, 5s);
    mesh.run_for(5s);
    EXPECT_EQ(mesh.count(2), 1);
  }
}

TEST(Leaving, ANodeWithNothingToHandOnGoesAtOnce) {
  Mesh mesh;
  mesh.add_chain(2);
  mesh.post_many(0, 1, 5s);
  mesh.post_many(1, 3, 10ms);
  const Time began = mesh.now();
  leave(mesh, 0);
  EXPECT_EQ(mesh.now(), began);
}

TEST(Leaving, ANodeCountsWhatItCouldNotHandOn) {
  Mesh mesh;
  mesh.add_chain(2);
  const NodeIndex alone = mesh.add_node();
  mesh.warm_up();
  mesh.post_many(alone, 3, 10ms);
  EXPECT_EQ(leave(mesh, alone).unheard, 3);
  ASSERT_TRUE(mesh.offer(0, max_message_bytes));
  EXPECT_EQ(leave(mesh, 0).unsent, 1);
}

}  // namespace
}  // namespace rldp::test
