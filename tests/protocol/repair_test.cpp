#include "tests/protocol/mesh.hpp"

namespace rldp::test {
namespace {

using testing::IsEmpty;

TEST(Repair, MendsTheLastMessageOfABurst) {
  Mesh mesh;
  mesh.add_chain(3);
  mesh.warm_up();
  mesh.post_many(0, 4, 20ms);
  mesh.cut_link(1, 2);
  mesh.post_many(0, 1, 200ms);
  mesh.set_link(1, 2);
  EXPECT_EQ(mesh.count(2), 4);
  EXPECT_TRUE(mesh.all_arrive_within(1500ms));
}

TEST(Repair, ANeighbourThatWasAskedInVainIsAskedAgainThoughAnotherIsBetterLinked) {
  for (std::uint64_t seed = 1; seed <= 4; ++seed) {
    Mesh mesh("reliable", seed);
    mesh.add_chain(4);
    mesh.connect(1, 2, {.loss = 0.2});
    mesh.warm_up();
    mesh.drops = [](NodeIndex, NodeIndex to, ByteView frame) {
      return to == 2 && frame.size() > 1000;
    };
    mesh.post(0, 1100);
    mesh.post_many(0, 1, 1s);
    mesh.post_many(0, 1, 12s);
    mesh.drops = nullptr;
    EXPECT_TRUE(mesh.all_arrive_within(20s));
  }
}

TEST(Repair, OneRowMendsADifferentLossAtEachNeighbor) {
  Mesh mesh;
  const NodeIndex hub = mesh.add_node();
  for (int leaf = 0; leaf < 5; ++leaf) mesh.connect(hub, mesh.add_node());
  mesh.warm_up();
  NodeIndex pieces = 0;
  mesh.on_frame = [&](NodeIndex, ByteView frame) { pieces += frame.size() > 1000 ? 1 : 0; };
  mesh.drops = [&](NodeIndex, NodeIndex to, ByteView frame) {
    return frame.size() > 1000 && to + 1 == pieces;
  };
  mesh.post(hub, 10 * wire::piece_bytes);
  EXPECT_TRUE(mesh.all_arrive_within(3s));
  EXPECT_EQ(pieces, 10 + 1);
}

TEST(Repair, MendsLossThatComesInBursts) {
  Mesh mesh;
  mesh.add_chain(4, {.loss = 0.3, .burst = 8});
  mesh.run_for(30s);
  mesh.post_many(0, 300, 50ms);
  EXPECT_TRUE(mesh.all_arrive_within(25s));
}

TEST(Repair, ABadDirectLinkDoesNotSpoilAGoodPath) {
  Mesh mesh;
  mesh.add_chain(3);
  mesh.connect(0, 2, {.loss = 0.8});
  mesh.post_many(0, 200, 100ms);
  mesh.forget_sent();
  mesh.post_many(0, 200, 100ms);
  ASSERT_TRUE(mesh.all_arrive_within(3s));
  int prompt = 0;
  for (const auto& [id, sent_at] : mesh.sent()) {
    prompt += mesh.heard(2).delivered.at(id) - sent_at < 20ms ? 1 : 0;
  }
  EXPECT_GT(prompt, 190);
}

TEST(Repair, ALeafsOnlyRelaySendsThoughItOverheardAnother) {
  Mesh mesh;
  mesh.add_cluster(12);
  mesh.connect(10, mesh.add_node());
  mesh.connect(11, mesh.add_node());
  mesh.warm_up();
  // At this load a relay that adds one node would otherwise keep silent.
  mesh.post_many(0, 500, 10ms);
  EXPECT_TRUE(mesh.all_arrive_within(100ms));
  EXPECT_EQ(mesh.total_stats().repairs_sent, 0);
}

TEST(Repair, ASilentSoleRelayDrawsAResend) {
  Mesh mesh;
  mesh.add_chain(3, {.loss = 0.3});
  mesh.post_many(0, 200, 100ms);
  ASSERT_TRUE(mesh.all_arrive_within(10s));
  mesh.connect(0, 1);
  mesh.connect(1, 2);
  mesh.cut_link(0, 1);
  mesh.post_many(0, 1, 10ms);
  mesh.set_link(0, 1);
  // No request could reach the source.
  mesh.cut_link(1, 0);
  EXPECT_TRUE(mesh.all_arrive_within(70ms));
}

TEST(Repair, FortySourcesInOneInstantLoseNothing) {
  for (std::uint64_t seed = 1; seed <= 3; ++seed) {
    Mesh mesh("reliable", seed);
    for (int node = 0; node < 49; ++node) mesh.add_node();
    for (NodeIndex node = 0; node < 49; ++node) {
      if (node % 7 != 6) mesh.connect(node, node + 1, {.loss = 0.2});
      if (node < 42) mesh.connect(node, node + 7, {.loss = 0.2});
    }
    mesh.run_for(10s);
    for (NodeIndex source = 0; source < 40; ++source) {
      ASSERT_TRUE(mesh.offer(source, 16 + source * (1400 - 16) / 39));
    }
    EXPECT_TRUE(mesh.all_arrive_within(10s));
  }
}

TEST(CatchUp, BothSidesOfASplitGetTheLastThirtySeconds) {
  Mesh mesh;
  mesh.add_cluster(8, {.loss = 0.1});
  mesh.add_chain(4, {.loss = 0.1});
  mesh.warm_up();
  for (int round = 0; round < 58; ++round) {
    mesh.post(round % 7);
    mesh.post_many(11, 1, 500ms);
  }
  mesh.connect(7, 8);
  EXPECT_TRUE(mesh.all_arrive_within(15s));
  for (NodeIndex node = 0; node < 12; ++node) {
    EXPECT_THAT(mesh.heard(node).gaps, IsEmpty());
    EXPECT_EQ(mesh.heard(node).in_order.size(), 116);
  }
}

TEST(CatchUp, WhatIsOlderIsReportedAsAGapInItsPlace) {
  Mesh mesh;
  mesh.config.catch_up = 5s;
  mesh.add_chain(3);
  mesh.warm_up();
  mesh.post_many(0, 2, 1s);
  mesh.disconnect(1, 2);
  mesh.post_many(0, 3, 1s);
  mesh.run_for(20s);
  mesh.post_many(0, 4, 1s);
  mesh.connect(1, 2);
  mesh.run_for(5s);
  const Mesh::Heard& heard = mesh.heard(2);
  ASSERT_EQ(heard.gaps.size(), 1);
  EXPECT_EQ(heard.gaps[0].node, mesh.id_of(0));
  EXPECT_EQ(heard.gaps[0].source, "0");
  EXPECT_EQ(heard.gaps[0].first, 3);
  EXPECT_EQ(heard.gaps[0].last, 5);
  EXPECT_EQ(heard.in_order.size(), 6);
  EXPECT_EQ(mesh.stats(2).messages_given_up, 3);
}

TEST(CatchUp, AGapIsReportedThoughTheSourceHasFallenSilent) {
  Mesh mesh;
  mesh.add_chain(3);
  mesh.warm_up();
  mesh.disconnect(1, 2);
  mesh.post_many(0, 3, 1s);
  mesh.stop(0);
  mesh.run_for(10min);
  mesh.connect(1, 2);
  mesh.run_for(5s);
  EXPECT_EQ(mesh.stats(2).messages_given_up, 3);
}

TEST(CatchUp, ANewNodeGetsNothingFromBeforeItsStartAndNoGap) {
  for (const Duration pause : {Duration{1s}, Duration{2h}}) {
    Mesh mesh;
    mesh.add_chain(2);
    mesh.warm_up();
    mesh.post_many(0, 50, 100ms);
    mesh.run_for(pause);
    mesh.connect(1, mesh.add_chain(2));
    mesh.run_for(3s);
    mesh.forget_sent();
    mesh.post_many(0, 3, 1s);
    EXPECT_TRUE(mesh.all_arrived());
    EXPECT_EQ(mesh.heard(3).in_order.size(), 3);
    mesh.run_for(1min);
    EXPECT_EQ(mesh.count(3), 3);
    EXPECT_THAT(mesh.heard(3).gaps, IsEmpty());
  }
}

TEST(CatchUp, RestartedRelaysFetchForThoseBehindThem) {
  Mesh mesh;
  mesh.add_chain(5, {.loss = 0.1});
  mesh.warm_up();
  mesh.post_many(0, 5, 1s);
  mesh.stop(1);
  mesh.stop(2);
  mesh.post_many(0, 5, 500ms);
  mesh.restart(1);
  mesh.restart(2);
  mesh.run_for(15s);
  EXPECT_EQ(mesh.heard(4).in_order.size(), 10);
  EXPECT_EQ(mesh.count(1) + mesh.count(2), 0);
}

TEST(CatchUp, ANodeBehindAYoungerRelayLearnsWhereAStreamBeginsForIt) {
  Mesh mesh;
  mesh.add_chain(3);
  mesh.stop(1);
  mesh.post_many(0, 5, 1s);
  mesh.restart(2);
  mesh.run_for(1s);
  mesh.post_many(0, 3, 1s);
  mesh.restart(1);
  mesh.run_for(6s);
  EXPECT_EQ(mesh.heard(2).in_order.size(), 3);
  mesh.run_for(1min);
  EXPECT_THAT(mesh.heard(2).gaps, IsEmpty());
}

TEST(CatchUp, AGapIsReportedHopsBeyondTheSplit) {
  Mesh mesh;
  mesh.add_chain(4);
  mesh.disconnect(0, 1);
  mesh.warm_up();
  mesh.post_many(0, 3, 20s);
  mesh.run_for(1min);
  mesh.connect(0, 1);
  mesh.run_for(8s);
  EXPECT_EQ(mesh.stats(3).messages_given_up, 3);
}

TEST(Order, EachSourcesMessagesComeInOrderUnderLossAndReordering) {
  Mesh mesh;
  mesh.add_chain(4, {.loss = 0.25, .jitter = 30ms});
  mesh.warm_up();
  for (int round = 0; round < 200; ++round) {
    mesh.post(0, round % 50 == 0 ? 30000 : 100);
    mesh.post_many(3, 1, 20ms);
  }
  ASSERT_TRUE(mesh.all_arrive_within(20s));
  for (NodeIndex node = 0; node < 4; ++node) EXPECT_EQ(mesh.heard(node).in_order.size(), 400);
}

}  // namespace
}  // namespace rldp::test
