#include "tests/protocol/mesh.hpp"
#include "tests/protocol/outdated.hpp"

namespace rldp::test {
namespace {

std::size_t count_that_know(Mesh& mesh, std::size_t nodes) {
  std::size_t count = 0;
  for (NodeIndex node = 0; node < nodes; ++node) {
    count += mesh.engine(node).network(mesh.now()).outdated.empty() ? 0 : 1;
  }
  return count;
}

TEST(Versions, NewsOfAnOutdatedNodeCrossesALossyChainAtOnceAndEndsWithinAMinute) {
  for (std::uint64_t seed = 1; seed <= 5; ++seed) {
    Mesh mesh("reliable", seed);
    mesh.add_chain(10, {.loss = 0.2});
    mesh.run_for(30s);
    EXPECT_EQ(count_that_know(mesh, 10), 0);

    const NodeIndex old = mesh.add_node(outdated({.name = "old"}));
    mesh.connect(0, old);
    mesh.run_for(700ms);
    EXPECT_EQ(count_that_know(mesh, 10), 10);
    EXPECT_TRUE(mesh.neighbor(0, old).value().outdated);
    EXPECT_FALSE(mesh.neighbor(1, 0).value().outdated);
    for (int second = 0; second < 100; ++second) {
      mesh.run_for(1s);
      ASSERT_EQ(count_that_know(mesh, 10), 10);
    }
    const auto named = mesh.engine(9).network(mesh.now()).outdated;
    ASSERT_EQ(named.size(), 1);
    EXPECT_EQ(named[0].name, "old");
    EXPECT_EQ(named[0].node, mesh.id_of(old));

    mesh.stop(old);
    mesh.run_for(55s);
    EXPECT_EQ(count_that_know(mesh, 10), 0);
  }
}

TEST(Versions, ANodeThatJoinsKnowsOfAFarOutdatedOneAsSoonAsItHasANeighbor) {
  Mesh mesh;
  mesh.add_chain(3);
  mesh.connect(0, mesh.add_node(outdated()));
  mesh.warm_up();
  const NodeIndex joiner = mesh.add_node(mesh.config);
  mesh.connect(2, joiner);
  ASSERT_TRUE(mesh.run_until(
      [&] {
        const auto report = mesh.neighbor(joiner, 2);
        return report && report->state == LinkState::two_way;
      },
      1s));
  EXPECT_EQ(mesh.engine(joiner).network(mesh.now()).outdated.size(), 1);
}

TEST(Versions, AnOutdatedNodeThatNeverProvesItselfHoldsNoOneBack) {
  Mesh mesh;
  mesh.add_chain(2);
  mesh.set_link(mesh.add_node(outdated()), 0);
  mesh.warm_up();
  EXPECT_TRUE(mesh.neighbor(0, 2).value().outdated);
  EXPECT_EQ(count_that_know(mesh, 2), 0);
}

}  // namespace
}  // namespace rldp::test
