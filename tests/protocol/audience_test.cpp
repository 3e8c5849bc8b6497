#include <gmock/gmock.h>

#include <numeric>

#include "tests/protocol/mesh.hpp"
#include "tests/protocol/outdated.hpp"

namespace rldp::test {
namespace {

class Audiences : public testing::Test {
 protected:
  void chain(std::size_t count, const lab::LinkModel& link = {}) {
    mesh.add_chain(count, link);
    mesh.warm_up();
  }

  void stream(int count, Duration interval, const MessageOptions& options,
              std::size_t bytes = 100) {
    for (int sent = 0; sent < count; mesh.run_for(interval)) sent += mesh.offer(0, bytes, options);
  }

  std::uint64_t rows_from(NodeIndex node) {
    return mesh.stats(node).relays_sent + mesh.stats(node).repairs_sent;
  }

  void expect_no_gaps() {
    mesh.run_for(50s);
    for (NodeIndex node = 0; node < mesh.size(); ++node)
      EXPECT_THAT(mesh.heard(node).gaps, testing::IsEmpty()) << "node " << node;
  }

  Mesh mesh;
};

TEST_F(Audiences, AStreamGoesNoFartherThanItsAddressee) {
  chain(6, {.loss = 0.1});
  stream(200, 50ms, Mesh::to({2}));
  EXPECT_TRUE(mesh.all_arrive_within(3s));
  EXPECT_EQ(mesh.count(2), 200);
  for (const NodeIndex other : {0, 1, 3, 4, 5}) EXPECT_EQ(mesh.count(other), 0);
  EXPECT_LT(rows_from(2) + rows_from(3) + rows_from(4), 20);
  expect_no_gaps();
}

TEST_F(Audiences, ANeighborThatLeavesIsMotionButOneThatIsSoonBackIsNot) {
  mesh.add_chain(4);
  const NodeIndex beside = mesh.add_node();
  mesh.connect(1, beside);
  mesh.warm_up();
  const auto flooded_of = [&](int count) {
    const std::uint64_t before = mesh.stats(2).relays_sent;
    stream(count, 200ms, Mesh::to({1}));
    return mesh.stats(2).relays_sent - before;
  };
  flooded_of(100);
  ASSERT_EQ(flooded_of(10), 0);

  mesh.disconnect(1, beside);
  for (int sent = 0; flooded_of(1) == 0; ++sent) ASSERT_LT(sent, 50);
  mesh.connect(1, beside);
  flooded_of(15);
  EXPECT_EQ(flooded_of(25), 0);

  mesh.disconnect(1, beside);
  flooded_of(50);
  EXPECT_EQ(flooded_of(10), 10);
}

TEST_F(Audiences, ANodeIsAddressedByItsIdAndASourceMayNameItself) {
  chain(3);
  MessageOptions options = Mesh::to({0});
  options.audience.to.push_back(addressee_of(to_string(mesh.id_of(2))));
  ASSERT_TRUE(mesh.offer(0, 10, options));
  mesh.run_for(1s);
  EXPECT_EQ(mesh.count(0), 1);
  EXPECT_EQ(mesh.count(1), 0);
  EXPECT_EQ(mesh.count(2), 1);
}

TEST_F(Audiences, OrderHoldsAcrossAudiencesAndSizesUnderLoss) {
  chain(5, {.loss = 0.25, .burst = 3});
  mesh.listen(2);
  const std::array options{MessageOptions{}, Mesh::to({4}), Mesh::only_listeners(),
                           Mesh::to({1, 4})};
  Random random(seed_from(5));
  for (int sent = 0; sent < 300; ++sent)
    stream(1, 40ms, options.at(random.below(4)), random.chance(0.05) ? 9000 : 100);
  EXPECT_TRUE(mesh.all_arrive_within(15s));
  mesh.run_for(3s);
  for (NodeIndex node = 1; node < 5; ++node)
    EXPECT_EQ(mesh.heard(node).in_order.size(), mesh.count(node)) << "node " << node;
  expect_no_gaps();
}

TEST_F(Audiences, TheLargestMessageReachesOnlyItsAddressee) {
  mesh.add_chain(4);
  for (NodeIndex node = 0; node < 4; ++node) mesh.set_rate(node, 1e8);
  mesh.warm_up();
  ASSERT_TRUE(mesh.offer(0, max_message_bytes, Mesh::to({2})));
  EXPECT_TRUE(mesh.all_arrive_within(20s));
  EXPECT_LT(rows_from(2), 200);
}

TEST_F(Audiences, ANewSubscriberFiveHopsAwayIsServedAtOnceAndMissesNothing) {
  chain(6, {.loss = 0.1});
  mesh.listen(1);
  stream(200, 20ms, Mesh::only_listeners());
  const std::uint64_t before = rows_from(3);
  stream(200, 20ms, Mesh::only_listeners());
  EXPECT_EQ(rows_from(3), before);
  mesh.forget_sent();
  mesh.listen(5);
  stream(100, 20ms, Mesh::only_listeners());
  EXPECT_TRUE(mesh.all_arrive_within(2s));
  EXPECT_EQ(mesh.share_within(5, 2s), 1);

  mesh.listen(5, false);
  stream(400, 20ms, Mesh::only_listeners());
  const std::uint64_t after = rows_from(3);
  stream(100, 20ms, Mesh::only_listeners());
  EXPECT_EQ(rows_from(3), after);
}

TEST_F(Audiences, ASubscriberOnANodeThatHasJustStartedIsServedWithinTwoSeconds) {
  chain(6);
  mesh.listen(1);
  const MessageOptions live = Mesh::only_listeners({.lifetime = 200ms});
  stream(200, 20ms, live);
  mesh.listen(5);
  mesh.restart(5);
  stream(100, 20ms, live);
  EXPECT_GT(mesh.count(5), 0);
}

TEST_F(Audiences, AnAddresseeThatWasAwayCatchesUpWhereverItReturns) {
  chain(6);
  stream(50, 100ms, Mesh::to({5}));
  mesh.disconnect(4, 5);
  stream(200, 100ms, Mesh::to({5}));
  mesh.connect(2, 5);
  EXPECT_TRUE(mesh.all_arrive_within(4s));
  expect_no_gaps();
}

TEST_F(Audiences, ASubscriberThatReturnsOffTheWayHasItsMessagesFetched) {
  chain(6);
  mesh.listen(1);
  mesh.listen(5);
  stream(20, 100ms, Mesh::only_listeners());
  mesh.disconnect(4, 5);
  stream(200, 100ms, Mesh::only_listeners());
  mesh.connect(4, 5);
  EXPECT_TRUE(mesh.all_arrive_within(4s));
  expect_no_gaps();
}

TEST_F(Audiences, ALongAbsenceIsAGapOnlyAtTheAddressee) {
  chain(4);
  mesh.disconnect(1, 2);
  stream(20, 1s, Mesh::to({3}));
  mesh.run_for(60s);
  mesh.connect(1, 2);
  mesh.run_for(15s);
  EXPECT_THAT(mesh.heard(2).gaps, testing::IsEmpty());
  for (const auto& [id, sent_at] : mesh.sent()) EXPECT_TRUE(mesh.heard(3).is_in_gap(id));
}

TEST_F(Audiences, ABrokenLinkIsGoneRoundWithinTheLifetime) {
  // 0 - 1 - 2, and 3 beside 1 and 2.
  mesh.add_chain(3);
  mesh.connect(1, mesh.add_chain(1));
  mesh.connect(2, 3);
  mesh.warm_up();
  const MessageOptions voice = Mesh::to({2}, {.lifetime = 200ms, .priority = Priority::high});
  stream(100, 20ms, voice);
  mesh.disconnect(1, 2);
  stream(200, 20ms, voice);
  EXPECT_EQ(mesh.count(2), 300);
}

TEST_F(Audiences, AWayToASourceThatHasGoneCostsFewFrames) {
  mesh.add_chain(1);
  mesh.connect(0, mesh.add_cluster(6, {.loss = 0.2}));
  for (NodeIndex node = 2; node < 7; ++node) mesh.listen(node);
  mesh.warm_up();
  stream(50, 20ms, Mesh::only_listeners());
  mesh.run_for(1s);
  mesh.stop(0);
  const std::uint64_t before = mesh.total_stats().frames_sent;
  mesh.run_for(60s);
  EXPECT_LT(mesh.total_stats().frames_sent - before, 250);
}

TEST_F(Audiences, MoreThanTheTablesHoldGoToEveryone) {
  mesh.add_chain(30);
  mesh.warm_up();
  for (int round = 0; round < 3; ++round) {
    for (NodeIndex node = 1; node < 30; ++node) stream(1, 50ms, Mesh::to({node}));
  }
  std::vector<NodeIndex> many(max_addressees);
  std::iota(many.begin(), many.end(), 5);
  stream(3, 50ms, Mesh::to(many), 1300);
  EXPECT_TRUE(mesh.all_arrive_within(5s));
  many.push_back(100);
  EXPECT_FALSE(mesh.offer(0, 1, Mesh::to(many)));
}

TEST_F(Audiences, ANetworkThatUsesNoneHearsNothingOfThem) {
  chain(4, {.loss = 0.2});
  Mesh listening;
  listening.add_chain(4, {.loss = 0.2});
  listening.warm_up();
  listening.listen(3);
  for (Mesh* each : {&mesh, &listening}) each->post_many(0, 50, 100ms);
  EXPECT_EQ(listening.total_stats().bytes_sent, mesh.total_stats().bytes_sent);
  EXPECT_EQ(listening.total_stats().hello_bytes_sent, mesh.total_stats().hello_bytes_sent);
}

TEST_F(Audiences, BesideAnOlderNodeAllGoesToEveryoneUntilAMinuteAfterItHasGone) {
  mesh.add_chain(4);
  const NodeIndex old = mesh.add_node(older());
  mesh.connect(3, old);
  mesh.warm_up();
  EXPECT_EQ(mesh.engine(0).network(mesh.now()).older.size(), 1);
  EXPECT_THAT(mesh.engine(0).network(mesh.now()).outdated, testing::IsEmpty());
  stream(50, 100ms, Mesh::to({1}));
  EXPECT_GE(rows_from(3), 50);
  mesh.stop(old);
  stream(60, 1s, Mesh::to({1}));
  const std::uint64_t before = rows_from(2);
  stream(50, 100ms, Mesh::to({1}));
  EXPECT_EQ(rows_from(2), before);
  EXPECT_TRUE(mesh.all_arrive_within(1s));
}

TEST(OtherModes, RefuseAudiencesReceiptsAndDurableMessages) {
  Mesh mesh("paper");
  mesh.add_chain(2);
  for (const MessageOptions& options :
       {Mesh::to({1}), Mesh::only_listeners(), MessageOptions{.receipts = true},
        MessageOptions{.durable = true}}) {
    EXPECT_EQ(mesh.send(0, "t", {}, options).status, SendStatus::unsupported);
  }
}

using Receipts = Audiences;

TEST_F(Receipts, ComeOnceFromEachNodeUnderLoss) {
  chain(8, {.loss = 0.3});
  stream(20, 200ms, {.receipts = true});
  stream(1, 0ms, {.receipts = true}, 30'000);
  mesh.run_for(10s);
  ASSERT_EQ(mesh.heard(0).receipts.size(), 21);
  for (const auto& [seq, nodes] : mesh.heard(0).receipts) EXPECT_EQ(nodes.size(), 7) << seq;
}

TEST_F(Receipts, ComeOnlyFromTheAudience) {
  chain(5);
  mesh.listen(3);
  stream(1, 1s, Mesh::to({4}, {.receipts = true}));
  stream(1, 1s, Mesh::only_listeners({.receipts = true}));
  EXPECT_THAT(mesh.heard(0).receipts.at(1), testing::ElementsAre(mesh.id_of(4)));
  EXPECT_THAT(mesh.heard(0).receipts.at(2), testing::ElementsAre(mesh.id_of(3)));
}

TEST_F(Receipts, WaitForASourceThatIsAway) {
  chain(4);
  stream(1, 50ms, {.receipts = true});
  mesh.disconnect(0, 1);
  mesh.run_for(20s);
  mesh.connect(0, 1);
  mesh.run_for(5s);
  EXPECT_EQ(mesh.heard(0).receipts.at(1).size(), 3);
}

TEST_F(Receipts, CrossAnOlderNode) {
  mesh.add_chain(1);
  mesh.connect(0, mesh.add_node(older()));
  mesh.connect(1, mesh.add_chain(2));
  mesh.warm_up();
  stream(1, 1s, Mesh::to({3}, {.receipts = true}));
  EXPECT_THAT(mesh.heard(0).receipts.at(1), testing::ElementsAre(mesh.id_of(3)));
}

}  // namespace
}  // namespace rldp::test
