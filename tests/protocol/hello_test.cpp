#include "protocol/algorithms/algorithm.hpp"
#include "protocol/reliable/reliable.hpp"
#include "protocol/wire/header.hpp"
#include "tests/protocol/hello_counts.hpp"
#include "tests/protocol/outdated.hpp"

namespace rldp::test {
namespace {

std::uint64_t hellos_in(Mesh& mesh, NodeIndex node, Duration time) {
  const auto before = mesh.stats(node).hellos_sent;
  mesh.run_for(time);
  return mesh.stats(node).hellos_sent - before;
}

/// Adds a node, and gives a look at its tables.
const Neighborhood& add_watched_node(Mesh& mesh) {
  const auto seen = std::make_shared<const Neighborhood*>();
  mesh.add_node({.algorithm = [seen](const Context& context) {
    *seen = &context.neighborhood;
    return std::make_unique<reliable::Reliable>(context);
  }});
  return **seen;
}

TEST(Hellos, SlowDownWhileNothingHappensAndNotWhileThereIsTraffic) {
  Mesh mesh;
  mesh.add_chain(3);
  mesh.run_for(20s);
  EXPECT_NEAR(hellos_in(mesh, 2, 300s), 100, 3);
  EXPECT_EQ(two_way_count(mesh, 1), 2);

  const auto before = mesh.stats(2).hellos_sent;
  mesh.post_many(0, 15, 2s);
  EXPECT_NEAR(mesh.stats(2).hellos_sent - before, 30, 2);
}

TEST(Hellos, KeepTheirIntervalOnALossyLinkAndBesideAnOutdatedNode) {
  Mesh mesh;
  mesh.add_chain(2, {.loss = 0.5});
  mesh.connect(mesh.add_node(), mesh.add_node(outdated()));
  mesh.run_for(20s);
  for (NodeIndex node = 0; node < 4; ++node) EXPECT_NEAR(hellos_in(mesh, node, 100s), 100, 3);
}

TEST(Hellos, ShrinkAndSlowDownWithinAMinuteOfTheLastOutdatedNodesLeaving) {
  Mesh mesh;
  mesh.add_cluster(20);
  const NodeIndex old = mesh.add_node(outdated());
  for (NodeIndex node = 0; node < old; ++node) mesh.connect(node, old);
  const auto bytes_in = [&](Duration time) {
    const auto before = mesh.stats(0).hello_bytes_sent;
    mesh.run_for(time);
    return mesh.stats(0).hello_bytes_sent - before;
  };
  mesh.run_for(20s);
  const auto held_back = bytes_in(15s);
  mesh.stop(old);
  mesh.run_for(60s);
  EXPECT_LT(bytes_in(15s), held_back / 5);
}

TEST(Hellos, OfThePublishedProtocolHaveTheWholeListEverySecond) {
  Mesh mesh("paper");
  mesh.add_cluster(20);
  mesh.run_for(20s);
  const auto bytes_before = mesh.stats(0).hello_bytes_sent;
  const auto hellos = hellos_in(mesh, 0, 20s);
  EXPECT_NEAR(hellos, 20, 1);
  EXPECT_GT((mesh.stats(0).hello_bytes_sent - bytes_before) / hellos, 35 + 19 * 5);
}

TEST(Hellos, ADepartureJustAsTrafficBeginsIsNoticedWithinThreeSeconds) {
  for (std::uint64_t seed = 1; seed <= 10; ++seed) {
    Mesh mesh("reliable", seed);
    mesh.add_cluster(3);
    mesh.run_for(60s);
    mesh.stop(2);
    for (int message = 0; message < 31; ++message) {
      mesh.post_many(0, 1, 100ms);
      EXPECT_EQ(mesh.neighbor(0, 1).value().state, LinkState::two_way);
    }
    EXPECT_EQ(two_way_count(mesh, 0), 1);
    EXPECT_EQ(two_way_count(mesh, 1), 1);
  }
}

TEST(Hellos, ALuckyStartDoesNotMakeThreeLostHellosADeparture) {
  for (std::uint64_t seed = 1; seed <= 10; ++seed) {
    Mesh mesh("reliable", seed);
    mesh.add_chain(3);
    mesh.run_for(1500ms);
    mesh.cut_link(2, 1);
    mesh.run_for(3s);
    mesh.post_many(0, 1, 50ms);
    EXPECT_EQ(mesh.heard(2).delivered.size(), 1);
  }
}

/// Of an hour's seconds, those in which node 0 does not count on its only neighbour.
int seconds_without_neighbor(const lab::LinkModel& link) {
  Mesh mesh;
  mesh.add_chain(2, link);
  mesh.run_for(60s);
  int seconds = 0;
  for (int second = 0; second < 3600; ++second) {
    mesh.run_for(1s);
    seconds += two_way_count(mesh, 0) == 0 ? 1 : 0;
  }
  return seconds;
}

TEST(Hellos, AQuietNeighborOnALossyLinkDoesNotFlap) {
  EXPECT_LE(seconds_without_neighbor({.loss = 0.3}), 8);
  EXPECT_LE(seconds_without_neighbor({.loss = 0.4}), 8);
  EXPECT_LE(seconds_without_neighbor({.loss = 0.2, .burst = 4}), 400);
}

TEST(Hellos, BringUpALossyLinkQuicklyWhereThereIsNoOtherWay) {
  int slow = 0;
  for (std::uint64_t seed = 1; seed <= 200; ++seed) {
    Mesh mesh("reliable", seed);
    mesh.add_node();
    mesh.add_node();
    mesh.run_for(10s);
    mesh.connect(0, 1, {.loss = 0.4});
    const auto is_up = [&] { return two_way_count(mesh, 0) + two_way_count(mesh, 1) == 2; };
    for (int step = 0; step < 40 && !is_up(); ++step) mesh.run_for(100ms);
    slow += is_up() ? 0 : 1;
  }
  EXPECT_LE(slow, 2);
}

TEST(Hellos, ANodeThatNeverAnswersDrawsFewExtraOnes) {
  Mesh mesh;
  mesh.add_node();
  mesh.add_node();
  mesh.run_for(10s);
  const auto before = mesh.stats(0).frames_sent;
  mesh.set_link(1, 0);
  mesh.run_for(100s);
  EXPECT_LE(mesh.stats(0).frames_sent - before, 10);
}

TEST(Hellos, TellOfADepartureBeforeTheLinkIsDropped) {
  Mesh mesh;
  const Neighborhood& watcher = add_watched_node(mesh);
  mesh.connect(0, mesh.add_chain(2));
  mesh.post_many(0, 100, 100ms);
  mesh.stop(2);
  mesh.post_many(0, 24, 100ms);
  for (const auto& hearer : watcher.view(mesh.now()).hearers(0)) EXPECT_LT(hearer.quality, 0.5);
  EXPECT_EQ(watcher.view(mesh.now()).neighbor_count(), 1);
}

TEST(Hellos, TheOnlyMessageAfterALongRestIsMendedAsSoonAsEver) {
  for (std::uint64_t seed = 1; seed <= 10; ++seed) {
    Mesh mesh("reliable", seed);
    mesh.add_chain(2);
    mesh.run_for(60s);
    mesh.cut_link(0, 1);
    mesh.post_many(0, 1, 2ms);
    mesh.set_link(0, 1);
    EXPECT_TRUE(mesh.all_arrive_within(1200ms));
  }
}

TEST(Hellos, DifferencesKeepAViewTrueThroughLossAndChange) {
  Mesh mesh;
  const Neighborhood& watcher = add_watched_node(mesh);
  const NodeIndex hub = mesh.add_node();
  mesh.connect(0, hub);
  for (int leaf = 0; leaf < 40; ++leaf) mesh.connect(hub, mesh.add_node());
  mesh.run_for(10s);
  Random random(seed_from(1));
  std::size_t linked = 40;
  for (NodeIndex leaf = 2; leaf < 14; ++leaf) {
    // The watcher misses from none to all of the hellos that tell of the change.
    mesh.disconnect(hub, leaf);
    --linked;
    mesh.post_many(hub, 2, 1s);
    const Time deaf_until = mesh.now() + random.up_to(6s);
    mesh.drops = [&](NodeIndex, NodeIndex to, ByteView frame) {
      return to == 0 && mesh.now() < deaf_until && wire::parse_header(frame).value().is_long;
    };
    mesh.post_many(hub, 10, 1s);
    mesh.drops = nullptr;
    ASSERT_EQ(watcher.view(mesh.now()).neighbor_count(), 1);
    EXPECT_EQ(watcher.view(mesh.now()).hearers(0).size(), linked);
  }
}

TEST(Hellos, ACrowdUnderHeavyLossKeepsItsNeighborsAndTheirProofs) {
  Mesh mesh;
  mesh.add_cluster(25, {.loss = 0.4});
  mesh.run_for(30s);
  std::size_t links = 0;
  for (int second = 0; second < 250; ++second) {
    mesh.run_for(1s);
    links += two_way_count(mesh, second % 25);
  }
  EXPECT_GT(links, 250 * 24 * 97 / 100);
}

TEST(Hellos, AnOutdatedNodeInACrowdGetsWholeListsAndItsEchoes) {
  class Strict : public Outdated {
   public:
    using Outdated::Outdated;
    void handle(const wire::Body& body, ShortId from, Time now) override {
      EXPECT_FALSE(body.hello && (body.hello->base || body.hello->slowdown > 1));
      Outdated::handle(body, from, now);
    }
  };
  Mesh mesh;
  mesh.add_cluster(20);
  mesh.run_for(30s);
  const NodeIndex old = mesh.add_node(
      {.algorithm = [](const Context& context) { return std::make_unique<Strict>(context); }});
  for (NodeIndex node = 0; node < old; ++node) mesh.connect(node, old);
  for (int round = 0; round < 30; ++round) {
    mesh.run_for(5s);
    EXPECT_EQ(two_way_count(mesh, old), 20);
    EXPECT_EQ(two_way_count(mesh, 0), 20);
  }
}

TEST(Hellos, ANodeHoldsItsBoundOfNeighborsAndSaysWhenThereAreMore) {
  Mesh mesh;
  const NodeIndex hub = mesh.add_node();
  while (mesh.size() <= max_neighbors) mesh.connect(hub, mesh.add_node());
  mesh.run_for(15s);
  EXPECT_EQ(two_way_count(mesh, hub), max_neighbors);
  for (NodeIndex leaf = 1; leaf < mesh.size(); ++leaf) {
    EXPECT_EQ(mesh.neighbor(leaf, hub).value().reaches, max_neighbors - 1);
  }
  EXPECT_FALSE(mesh.engine(hub).network(mesh.now()).crowded);

  const NodeIndex extra = mesh.add_node();
  mesh.connect(hub, extra);
  mesh.run_for(1s);
  EXPECT_TRUE(mesh.engine(hub).network(mesh.now()).crowded);
  mesh.stop(extra);
  mesh.run_for(13s);
  EXPECT_FALSE(mesh.engine(hub).network(mesh.now()).crowded);
}

}  // namespace
}  // namespace rldp::test
