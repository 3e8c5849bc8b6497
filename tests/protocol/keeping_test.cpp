#include <gmock/gmock.h>

#include "tests/protocol/mesh.hpp"

namespace rldp::test {
namespace {

const MessageOptions durable{.durable = true};

class Keeping : public testing::Test {
 protected:
  Keeping() { mesh.config.state = StateConfig{.quota_bytes = 100'000'000}; }

  void send(NodeIndex node, int count, std::size_t bytes, const MessageOptions& options) {
    for (int sent = 0; sent < count; mesh.run_for(20ms)) sent += mesh.offer(node, bytes, options);
  }

  void meet(NodeIndex one, NodeIndex other, Duration time) {
    mesh.connect(one, other, {.loss = 0.1});
    mesh.run_for(time);
    mesh.disconnect(one, other);
  }

  std::size_t held_by(NodeIndex node) {
    return static_cast<std::size_t>(std::ranges::count_if(
        mesh.disk(node).kept(), [](const auto& row) { return !row.second.is_given_up; }));
  }

  Mesh mesh;
};

TEST_F(Keeping, ACarrierBringsMessagesHomeThoughAllThreeRestart) {
  for (int node = 0; node < 3; ++node) mesh.add_chain(1);
  send(0, 20, 300, durable);
  send(0, 3, 100'000, durable);
  send(0, 2, 50'000, Mesh::to({2}, durable));
  send(0, 2, 50, Mesh::to({2}, durable));
  mesh.restart(0);
  meet(0, 1, 10s);
  EXPECT_EQ(mesh.count(1), 23);
  mesh.stop(0);
  mesh.run_for(100s);
  mesh.restart(1);
  mesh.restart(2);
  meet(1, 2, 10s);
  EXPECT_EQ(mesh.count(2), 27);
  EXPECT_THAT(mesh.heard(2).gaps, testing::IsEmpty());
  mesh.restart(2);
  meet(1, 2, 10s);
  EXPECT_EQ(mesh.count(2), 0);
}

TEST_F(Keeping, MessagesThatComeAtOnceAreInOrderAndFetchedFromNoStore) {
  mesh.add_chain(4, {.loss = 0.2});
  mesh.warm_up();
  send(0, 100, 200, durable);
  send(0, 4, 200'000, durable);
  EXPECT_TRUE(mesh.all_arrive_within(20s));
  mesh.run_for(5s);
  EXPECT_EQ(mesh.heard(3).in_order.size(), 104);
  EXPECT_EQ(mesh.total_stats().kept_fetched, 0);
  EXPECT_EQ(held_by(3), 104);
}

TEST_F(Keeping, StoresThatAgreeCostAFewBytesInAHello) {
  mesh.add_chain(2);
  mesh.run_for(60s);
  const auto cost_of_a_minute = [this] {
    const Stats before = mesh.total_stats();
    mesh.run_for(60s);
    const Stats after = mesh.total_stats();
    EXPECT_EQ(after.frames_sent, before.frames_sent);
    return (after.hello_bytes_sent - before.hello_bytes_sent) /
           (after.hellos_sent - before.hellos_sent);
  };
  const auto without = cost_of_a_minute();
  send(0, 500, 500, durable);
  mesh.run_for(60s);
  EXPECT_LE(cost_of_a_minute(), without + 10);
}

TEST_F(Keeping, ALongMessageForOneNodeFillsNoOtherStoreWhileThereIsAWay) {
  mesh.add_chain(5, {.loss = 0.1});
  mesh.warm_up();
  send(0, 4, 200'000, Mesh::to({2}, durable));
  mesh.run_for(100s);
  mesh.restart(0);
  mesh.restart(2);
  mesh.run_for(30s);
  EXPECT_EQ(held_by(2), 4);
  EXPECT_EQ(held_by(1) + held_by(3) + held_by(4), 0);
  EXPECT_THAT(mesh.heard(0).receipts, testing::IsEmpty());
}

TEST_F(Keeping, WithoutAWayOthersCarryItAndTheReceiptComesBack) {
  mesh.add_chain(2);
  mesh.add_chain(1);
  mesh.warm_up();
  send(0, 1, 200'000, Mesh::to({2}, {.receipts = true, .durable = true}));
  mesh.run_for(10s);
  mesh.disconnect(0, 1);
  mesh.run_for(100s);
  meet(1, 2, 15s);
  EXPECT_EQ(mesh.count(2), 1);
  EXPECT_EQ(mesh.count(1), 0);
  mesh.run_for(100s);
  meet(0, 1, 10s);
  EXPECT_THAT(mesh.heard(0).receipts.at(1), testing::ElementsAre(mesh.id_of(2)));
}

TEST_F(Keeping, AtTheQuotaLowPriorityGivesWayFirstAndOurUnsentMessagesNever) {
  mesh.add_chain(1);
  mesh.config.state->quota_bytes = 55'000;
  mesh.connect(0, mesh.add_chain(1));
  mesh.warm_up();
  send(0, 3, 10'000, durable);
  send(0, 3, 10'000, {.priority = Priority::low, .durable = true});
  mesh.run_for(10s);
  EXPECT_EQ(mesh.count(1), 6);
  EXPECT_TRUE(mesh.disk(1).kept().at({mesh.id_of(0), 4}).is_given_up);
  EXPECT_EQ(mesh.stats(1).kept_given_up, 1);

  mesh.disconnect(0, 1);
  mesh.run_for(15s);
  send(1, 5, 10'000, {.priority = Priority::low, .durable = true});
  mesh.run_for(1s);
  EXPECT_EQ(mesh.send(1, "t", Bytes(10'000), durable).status, SendStatus::store_full);
  mesh.run_for(60s);
  meet(0, 1, 10s);
  EXPECT_EQ(mesh.count(0), 11);
  EXPECT_EQ(mesh.stats(1).kept_fetched, 0);
}

TEST_F(Keeping, WhatEveryHolderHasGivenUpIsAGap) {
  mesh.add_chain(1);
  mesh.config.state->quota_bytes = 25'000;
  mesh.connect(0, mesh.add_chain(1));
  mesh.add_chain(1);
  mesh.warm_up();
  send(0, 3, 10'000, durable);
  const NodeId source = mesh.id_of(0);
  mesh.run_for(5s);
  mesh.stop(0);
  mesh.run_for(60s);
  meet(1, 2, 40s);
  EXPECT_EQ(mesh.count(2), 2);
  EXPECT_TRUE(mesh.heard(2).is_in_gap({source, 1}));
}

TEST_F(Keeping, AMessageLeavesTheDiskWithItsLifetime) {
  mesh.add_chain(2);
  mesh.warm_up();
  send(0, 1, 10, {.lifetime = 20s, .durable = true});
  mesh.run_for(15s);
  EXPECT_EQ(held_by(1), 1);
  mesh.run_for(10s);
  EXPECT_TRUE(mesh.disk(0).kept().empty() && mesh.disk(1).kept().empty());
}

TEST_F(Keeping, ANodeThatLostCountOfItsAgeDoesNotBringBackAnExpiredMessage) {
  mesh.add_chain(2);
  mesh.warm_up();
  send(0, 1, 10, {.lifetime = 20s, .durable = true});
  mesh.run_for(1s);
  KeptMessage kept = mesh.disk(1).kept().begin()->second;
  mesh.run_for(100s);
  auto younger = std::make_shared<Message>(*kept.message);
  younger->born = mesh.now() - 2s;
  kept.message = younger;
  mesh.connect(1, mesh.add_chain(1));
  mesh.engine(2).restore(kept, mesh.now());
  mesh.run_for(5s);
  EXPECT_EQ(mesh.total_stats().kept_fetched, 0);
  EXPECT_EQ(mesh.count(1), 1);
}

TEST_F(Keeping, ALongLifetimeOutlastsAnAbsenceButNotARestart) {
  mesh.config.state.reset();
  mesh.add_chain(4);
  mesh.warm_up();
  EXPECT_EQ(mesh.send(0, "t", {}, durable).status, SendStatus::no_state);
  mesh.disconnect(1, 2);
  send(0, 5, 100, {.lifetime = 10min});
  send(0, 1, 100'000, {.lifetime = 10min});
  mesh.run_for(180s);
  mesh.restart(2);
  mesh.connect(1, 2);
  mesh.run_for(60s);
  EXPECT_EQ(mesh.count(2), 0);
  EXPECT_EQ(mesh.count(3), 6);
  EXPECT_THAT(mesh.heard(3).gaps, testing::IsEmpty());
}

TEST_F(Keeping, ANewLatestValueReplacesThatOfAnEarlierLife) {
  mesh.add_chain(3);
  mesh.warm_up();
  mesh.send(0, "place", as_bytes("old"), {.latest = true});
  mesh.send(0, "battery", as_bytes("full"), {.latest = true});
  mesh.run_for(5s);
  mesh.restart(0);
  mesh.send(0, "place", as_bytes("new"), {.latest = true});
  mesh.run_for(5s);
  for (NodeIndex node = 0; node < 3; ++node) {
    std::vector<std::string> values;
    for (const auto& value : mesh.engine(node).current_values(mesh.now()))
      values.emplace_back(as_text(value->data));
    EXPECT_THAT(values, testing::UnorderedElementsAre("new", "full")) << "node " << node;
  }
}

}  // namespace
}  // namespace rldp::test
