// Lifetimes and priorities.

#include "tests/protocol/mesh.hpp"
#include "tests/protocol/outdated.hpp"

namespace rldp::test {
namespace {

using testing::IsEmpty;

const MessageOptions voice{.lifetime = 100ms, .priority = Priority::high};

TEST(Lifetime, WhatIsLostIsNoGapAndIsNotMendedLate) {
  for (const Duration absence : {Duration{1s}, Duration{2min}}) {
    Mesh mesh;
    mesh.add_chain(3);
    mesh.warm_up();
    mesh.post_many(0, 5, 20ms, 100, voice);
    mesh.disconnect(1, 2);
    mesh.post_many(0, 5, 20ms, 100, voice);
    mesh.run_for(absence);
    mesh.connect(1, 2);
    mesh.run_for(10s);
    mesh.post_many(0, 1, 20ms);
    EXPECT_EQ(mesh.heard(2).in_order.size(), 6);
    mesh.run_for(1min);
    EXPECT_EQ(mesh.count(2), 6);
    EXPECT_THAT(mesh.heard(2).gaps, IsEmpty());
  }
}

TEST(Lifetime, ALossHoldsUpTheOrderNoLongerThanThat) {
  Mesh mesh;
  mesh.add_chain(2);
  mesh.warm_up();
  mesh.drops = [](NodeIndex, NodeIndex, ByteView frame) { return frame.size() > 500; };
  mesh.post_many(0, 1, 10ms, 600, voice);
  mesh.post_many(0, 1, 50ms);
  EXPECT_EQ(mesh.count(1), 1);
  EXPECT_THAT(mesh.heard(1).in_order, IsEmpty());
  mesh.run_for(45ms);
  EXPECT_EQ(mesh.heard(1).in_order.size(), 1);
}

TEST(Lifetime, OrdinaryMessagesAmongExpiredOnesAreStillMended) {
  Mesh mesh;
  mesh.add_chain(4, {.loss = 0.1});
  mesh.run_for(10s);
  mesh.disconnect(1, 2);
  for (int round = 0; round < 10; ++round) {
    mesh.post(0, 200);
    mesh.post_many(0, 40, 20ms, 100, voice);
  }
  mesh.connect(1, 2, {.loss = 0.1});
  mesh.run_for(10s);
  EXPECT_EQ(mesh.share_within(3, 20s, 200), 1);
  EXPECT_EQ(mesh.heard(3).in_order.size(), 10);
  EXPECT_THAT(mesh.heard(3).gaps, IsEmpty());
}

TEST(Lifetime, TheAgeCountsEveryWaitOnTheWay) {
  Mesh mesh;
  mesh.add_chain(5, {.loss = 0.3});
  mesh.run_for(20s);
  const auto check = mesh.on_event;
  Duration worst{};
  mesh.on_event = [&](NodeIndex node, const Event& event) {
    check(node, event);
    if (const auto* delivery = std::get_if<Delivery>(&event)) {
      const Message& message = *delivery->message;
      worst = std::max(
          worst, std::chrono::abs(message.born - mesh.original({message.node, message.seq}).born));
    }
  };
  mesh.post_many(0, 200, 20ms, 100, {.lifetime = 1s});
  EXPECT_GT(mesh.count(4), 190);
  EXPECT_LE(worst, 4 * 2ms);
}

TEST(Lifetime, ASenderThatOffersTooMuchLearnsSoAndWhatArrivesIsFresh) {
  Mesh mesh;
  mesh.add_chain(4);
  mesh.set_rate(2, 3e5);
  mesh.warm_up();
  mesh.age_error = 50ms;
  mesh.post_many(0, 4000, 5ms, 500, {.lifetime = 300ms});
  EXPECT_GT(mesh.expired(0), 2000);
  EXPECT_GT(mesh.stats(2).rows_expired, 0);
  // The slow link carries 1,350 in that time.
  EXPECT_GT(mesh.count(3), 700);
}

TEST(Lifetime, ALargeMessageThatIsTooLateIsDroppedWithNoGap) {
  Mesh mesh;
  mesh.add_chain(3);
  mesh.warm_up();
  mesh.post(0, 1 << 20, {.lifetime = 1s});
  mesh.post(0);
  mesh.run_for(1200ms);
  EXPECT_EQ(mesh.heard(2).in_order.size(), 1);
  const auto frames = mesh.total_stats().frames_sent;
  mesh.run_for(1min);
  EXPECT_LE(mesh.total_stats().frames_sent - frames, 5);
  EXPECT_THAT(mesh.heard(2).gaps, IsEmpty());
}

TEST(Lifetime, EveryMessageStillReachesOutdatedNodes) {
  Mesh mesh;
  mesh.age_error = 1min;
  mesh.add_chain(4, {.loss = 0.3});
  mesh.connect(3, mesh.add_node(outdated()), {.loss = 0.3});
  mesh.run_for(20s);
  mesh.post_many(0, 100, 20ms, 100, {.lifetime = 2ms});
  mesh.run_for(10s);
  EXPECT_EQ(mesh.stats(4).messages_delivered + mesh.stats(4).messages_expired, 100);
}

TEST(Priority, UrgentMessagesOvertakeAtARelayAndNoClassStarves) {
  Mesh mesh;
  const NodeIndex relay = mesh.add_chain(2);
  mesh.set_rate(relay, 5e5);
  for (int source = 0; source < 3; ++source) mesh.connect(relay, mesh.add_node());
  mesh.warm_up();
  const auto hellos = mesh.stats(relay).hellos_sent;
  for (int tick = 0; tick < 1000; ++tick) {
    mesh.offer(2, 1000);
    mesh.offer(2, 1000);
    mesh.offer(3, 900, {.priority = Priority::low});
    mesh.post_many(4, 1, 20ms, 100, {.priority = Priority::high});
  }
  EXPECT_GE(mesh.share_within(1, 60ms, 100), 0.99);
  EXPECT_NEAR(mesh.stats(relay).hellos_sent - hellos, 20, 2);
  EXPECT_GT(mesh.heard(1).last_in_order.at(mesh.id_of(3)), 40);
  EXPECT_TRUE(mesh.all_arrive_within(30s));
}

TEST(Live, CleanLinksCostNothingMore) {
  Mesh mesh;
  mesh.add_chain(6);
  mesh.run_for(20s);
  mesh.post_many(0, 250, 20ms, 100, voice);
  const Stats stats = mesh.total_stats();
  EXPECT_EQ(mesh.share_within(5, 10ms), 1);
  EXPECT_EQ(stats.repairs_sent + stats.parities_sent + stats.requests_sent, 0);
}

TEST(Live, AnotherRelayStandsInWhileHellosStillSpeakOfALostLink) {
  Mesh mesh;
  mesh.add_chain(4);
  mesh.connect(0, 2, {.loss = 0.15});
  mesh.warm_up();
  mesh.post_many(0, 200, 20ms, 100, voice);
  mesh.run_for(200ms);
  mesh.forget_sent();
  mesh.disconnect(0, 2);
  mesh.post_many(0, 50, 20ms, 100, voice);
  mesh.run_for(200ms);
  EXPECT_EQ(mesh.share_within(3, 100ms), 1);
}

TEST(Live, FaintShortCutsDoNotLeaveALossyChainWithoutRelays) {
  Mesh mesh;
  mesh.add_chain(5, {.loss = 0.35});
  for (NodeIndex node = 0; node < 3; ++node) mesh.connect(node, node + 2, {.loss = 0.75});
  mesh.run_for(10s);
  mesh.post_many(0, 1000, 20ms, 100, voice);
  mesh.run_for(200ms);
  EXPECT_GT(mesh.share_within(4, 100ms), 0.9);
}

TEST(Live, SmallMessagesShareAFrame) {
  Mesh mesh;
  mesh.add_chain(3);
  mesh.warm_up();
  const Stats before = mesh.stats(1);
  for (int message = 0; message < 64; ++message) mesh.post(0, 64, {.lifetime = 200ms});
  EXPECT_TRUE(mesh.all_arrive_within(100ms));
  EXPECT_LE(mesh.stats(1).frames_sent - before.frames_sent, 6);
  EXPECT_LE(mesh.stats(1).bytes_sent - before.bytes_sent, 64 * 90);
}

TEST(Lifetime, ASlowStreamCrossesALongLossyGridInTime) {
  constexpr NodeIndex columns = 8;
  constexpr NodeIndex nodes = 3 * columns;
  const auto are_near = [](NodeIndex a, NodeIndex b) { return a <= b + 1 && b <= a + 1; };
  Mesh mesh;
  for (NodeIndex node = 0; node < nodes; ++node) {
    mesh.add_node();
    for (NodeIndex other = 0; other < node; ++other) {
      if (are_near(node % columns, other % columns) && are_near(node / columns, other / columns))
        mesh.connect(node, other, {.loss = 0.2});
    }
  }
  mesh.run_for(10s);
  mesh.post_many(0, 500, 40ms, 100, voice);
  mesh.run_for(1s);
  EXPECT_GE(mesh.count(nodes - 1), 475);
}

}  // namespace
}  // namespace rldp::test
