#include "tests/protocol/mesh.hpp"

namespace rldp::test {
namespace {

using lab::Attachment;
using lab::Transmission;

Duration longest_delay(Mesh& mesh, NodeIndex node) {
  Duration longest{};
  for (const auto& [id, at] : mesh.heard(node).delivered) {
    longest = std::max(longest, at - mesh.sent().at(id));
  }
  return longest;
}

/// Ten seconds of 1,000 bytes every 20 ms, none of which may be refused.
void stream(Mesh& mesh) {
  for (int sent = 0; sent < 500; ++sent, mesh.run_for(20ms)) ASSERT_TRUE(mesh.offer(0, 1000));
  mesh.run_for(1s);
}

TEST(Pacing, ASlowInterfaceWithNoNeighbourHoldsNothingUp) {
  for (const bool tells_traits : {true, false}) {
    Mesh mesh;
    mesh.add_chain(3);
    mesh.add_interface(1, {.rate = 24e3, .tells_traits = tells_traits});
    mesh.warm_up();
    stream(mesh);
    EXPECT_EQ(mesh.count(2), 500);
    EXPECT_LT(longest_delay(mesh, 2), 50ms);
  }
}

TEST(Pacing, AFastInterfaceWithNoNeighbourDoesNotOutrunTheOneInUse) {
  Mesh mesh;
  mesh.add_chain(2);
  mesh.add_interface(0, {.rate = 1e9});
  mesh.warm_up();
  mesh.post(0, 1'000'000);
  EXPECT_TRUE(mesh.all_arrive_within(6s));
  EXPECT_EQ(mesh.stats(0).repairs_sent, 0);
}

TEST(Pacing, ANeighbourOnASlowInterfaceGetsWhatFitsByPriorityAndGaps) {
  Mesh mesh;
  mesh.config.catch_up = 5s;
  mesh.add_chain(3);
  const NodeIndex slow = mesh.add_node(mesh.config);
  mesh.set_rate(slow, 24e3);
  mesh.connect(mesh.add_interface(1, {.rate = 24e3}), slow);
  mesh.warm_up();
  std::vector<Sequence> urgent;
  for (int sent = 0; sent < 500; ++sent, mesh.run_for(20ms)) {
    if (sent % 50 == 0) {
      urgent.push_back(mesh.send(0, "t", Bytes(50), {.priority = Priority::high}).seq);
      mesh.run_for(10ms);
    }
    ASSERT_TRUE(mesh.offer(0, 1000));
  }
  mesh.run_for(1s);
  EXPECT_EQ(mesh.count(2), 510);
  EXPECT_LT(longest_delay(mesh, 2), 50ms);
  for (const Sequence seq : urgent) {
    EXPECT_TRUE(mesh.heard(slow).delivered.contains({mesh.id_of(0), seq})) << seq;
  }
  mesh.run_for(40s);
  std::size_t given_up = 0;
  for (const Gap& gap : mesh.heard(slow).gaps) given_up += gap.last - gap.first + 1;
  EXPECT_GT(mesh.count(slow), 30);
  EXPECT_EQ(mesh.count(slow) + given_up, 510);
}

TEST(Pacing, ALargeMessageCrossesFromAWireToARadioAtTheRadiosSpeed) {
  Mesh mesh;
  mesh.add_chain(2);
  for (const NodeIndex node : {0, 1})
    mesh.set_interface(node, {.rate = 1e8, .tells_traits = false});
  const NodeIndex far = mesh.add_node(mesh.config);
  mesh.connect(mesh.add_interface(1, {.rate = 2e6}), far, {.loss = 0.05});
  mesh.warm_up();
  // The radio needs 4.4 s.
  mesh.post(0, 1'000'000);
  EXPECT_TRUE(mesh.all_arrive_within(7s));
}

TEST(Pacing, ANeighbourOnTwoInterfacesIsServedWhenEitherGoes) {
  Mesh mesh;
  mesh.add_chain(2);
  const Attachment wire = mesh.add_interface(0, {.rate = 1e8});
  mesh.connect(wire, mesh.add_interface(1, {.rate = 1e8}));
  mesh.warm_up();
  mesh.post(0, 2'000'000);
  EXPECT_TRUE(mesh.all_arrive_within(6s));
  mesh.disconnect(wire, {1, 1});
  mesh.post(0, 1'000'000);
  EXPECT_TRUE(mesh.all_arrive_within(10s));
}

class HiddenQueueOf : public testing::Test {
 protected:
  void watch(Mesh& mesh) {
    mesh.on_transmission = [this, &mesh](const Transmission& sent) {
      longest_wait = std::max(longest_wait, sent.start - mesh.now());
    };
  }

  static constexpr std::size_t hidden_frames = 64;
  Duration longest_wait{};
};

TEST_F(HiddenQueueOf, ARadioStaysNearlyEmptyAndTheAirFull) {
  Mesh mesh;
  mesh.add_chain(2);
  for (const NodeIndex node : {0, 1}) {
    mesh.set_interface(node, {.rate = 1e6, .hidden_queue = hidden_frames, .is_radio = true});
  }
  mesh.warm_up();
  watch(mesh);
  // The air needs 4.6 s.
  mesh.post(0, 500'000);
  mesh.run_for(2s);
  EXPECT_GT(mesh.engine(0).interfaces(mesh.now()).at(0).air_busy, 0.9);
  const Sequence urgent = mesh.send(0, "t", Bytes(100), {.priority = Priority::high}).seq;
  mesh.run_for(20ms);
  EXPECT_TRUE(mesh.heard(1).delivered.contains({mesh.id_of(0), urgent}));
  EXPECT_TRUE(mesh.all_arrive_within(3500ms));
  EXPECT_LT(longest_wait, 5ms);
}

TEST_F(HiddenQueueOf, ARadioThatIsSlowerThanItSaysIsFoundOut) {
  Mesh mesh;
  mesh.add_chain(2);
  for (const NodeIndex node : {0, 1}) {
    mesh.set_interface(node, {.rate = 1e6, .hidden_queue = hidden_frames, .is_radio = true});
  }
  mesh.engine(0).set_interface(
      0, InterfaceTraits{.rate = 2e6, .is_radio = true, .hides_queue = true}, mesh.now());
  mesh.warm_up();
  watch(mesh);
  // The air needs 14 s, and a full queue takes 800 ms.
  mesh.post(0, 1'500'000);
  mesh.run_for(4s);
  longest_wait = {};
  EXPECT_TRUE(mesh.all_arrive_within(14s));
  EXPECT_LT(longest_wait, 150ms);
}

TEST(Pacing, AWireThatTellsNoRateReadsAsFullOnceItMakesFramesWait) {
  Mesh mesh;
  mesh.add_chain(2);
  for (const NodeIndex node : {0, 1})
    mesh.set_interface(node, {.rate = 2e7, .tells_traits = false});
  mesh.warm_up();
  mesh.post(0, 8'000'000);
  mesh.run_for(2s);
  const InterfaceReport report = mesh.engine(0).interfaces(mesh.now()).at(0);
  EXPECT_EQ(report.rate, 0);
  EXPECT_GT(report.air_busy, 0.8);
}

}  // namespace
}  // namespace rldp::test
