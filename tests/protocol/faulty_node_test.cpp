#include "tests/protocol/mesh.hpp"

namespace rldp::test {
namespace {

/// A chain of three honest nodes, with a faulty one beside the middle.
class FaultyNode : public testing::Test {
 protected:
  void start(std::string_view mode) {
    mesh.config.algorithm = find_mode(mode).value_or(nullptr);
    mesh.has_faulty_node = true;
    mesh.add_chain(3);
    mesh.connect(1, mesh.add_node({.algorithm = script.algorithm()}));
    mesh.warm_up();
    mesh.post_many(0, 3, 100ms);
  }

  void say(wire::Body body) {
    script.say(std::move(body));
    mesh.engine(3);
    mesh.run_for(10ms);
  }

  StreamId honest_stream() { return stream_of(short_id(mesh.id_of(0)), Lane::messages); }

  /// With the faulty node gone, even lossy links must carry everything again, in order.
  void expect_recovery() {
    mesh.stop(3);
    mesh.run_for(50s);
    mesh.forget_sent();
    mesh.connect(0, 1, {.loss = 0.3});
    mesh.connect(1, 2, {.loss = 0.3});
    const std::size_t in_order = mesh.heard(2).in_order.size();
    mesh.post_many(0, 1, 5s);
    mesh.post_many(0, 49, 100ms);
    EXPECT_TRUE(mesh.all_arrive_within(10s));
    EXPECT_EQ(mesh.heard(2).in_order.size() - in_order, 50);
  }

  Mesh mesh;
  Script script;
};

TEST_F(FaultyNode, WrongBytesAreNeverDelivered) {
  start("reliable");
  const PacketId next{honest_stream(), 4};
  say({.rows = {{.members = {{next}}, .payload = Bytes(120, 1)}}});
  say({.rows = {
           {.members = {{next, {}, 3}, {{honest_stream(), 2}, {}, 9}}, .payload = Bytes(200, 2)}}});
  say({.rows = {
           {.members = {{next, {}, 3}, {{honest_stream(), 5}, {}, 9}}, .payload = Bytes(200, 3)}}});
  mesh.post_many(0, 2, 100ms);
  EXPECT_EQ(mesh.stats(1).dropped_failed_check, 3);
  mesh.stop(3);
  EXPECT_TRUE(mesh.all_arrive_within(3s));
  expect_recovery();
}

TEST_F(FaultyNode, AWrongRowSpoilsOnlyItsOwnGeneration) {
  start("paper");
  const wire::GenerationKey next{1, GenerationId{4}};
  say({.generation_rows = {
           {.generation = next, .terms = {{StreamId{2}, 5}}, .payload = Bytes(120, 1)}}});
  EXPECT_EQ(mesh.stats(1).dropped_failed_check, 1);
  wire::GenerationRow crowd{.generation = {1, GenerationId{0x80000002}}, .payload = Bytes(9, 1)};
  for (std::uint32_t round = 0; round < 3; ++round) {
    crowd.terms.clear();
    for (std::uint32_t member = 0; member < 200; ++member) {
      crowd.terms.push_back({StreamId{round * 200 + member}, 1});
    }
    say({.generation_rows = {crowd}});
  }
  EXPECT_EQ(mesh.stats(1).dropped_over_limit, 2);
  mesh.stop(3);
  mesh.post_many(0, 5, 100ms);
  mesh.post_many(2, 5, 100ms);
  EXPECT_TRUE(mesh.all_arrived());
}

TEST_F(FaultyNode, AnAbsurdSequenceNumberIsUndone) {
  start("reliable");
  say({.adverts = {{{honest_stream(), wire::max_sequence}, 0s}}});
  say({.adverts = {{{honest_stream(), 1'000'000}, 1000h}}});
  mesh.post_many(0, 5, 500ms);
  EXPECT_EQ(mesh.count(2), 8);
  expect_recovery();
}

TEST_F(FaultyNode, MadeUpStreamsFillTablesOnlyToTheirBounds) {
  start("reliable");
  for (std::uint32_t frame = 0; frame < 60; ++frame) {
    wire::Body body;
    for (std::uint32_t index = 0; index < 150; ++index) {
      body.adverts.push_back({{StreamId{frame * 150 + index}, 1000}, index % 2 == 0 ? 0s : 1h});
    }
    say(body);
  }
  EXPECT_GT(mesh.stats(1).dropped_over_limit, 0);
  mesh.post_many(0, 5, 100ms);
  EXPECT_EQ(mesh.count(2), 8);
  expect_recovery();
}

TEST_F(FaultyNode, OneRequestMakesANodeLookAtOnlyAFewOfItsPackets) {
  start("reliable");
  for (int sent = 0; sent < 3000; ++sent) mesh.post(0, 10);
  mesh.run_for(20s);
  say({.nacks = {{short_id(mesh.id_of(1)), 0s, honest_stream(), {{1, 1}}}}});
  mesh.run_for(1s);
  ASSERT_THAT(script.squelches(), testing::SizeIs(1));
  EXPECT_THAT(script.squelches()[0].id.seq, testing::AllOf(testing::Gt(1), testing::Le(1024)));
}

TEST_F(FaultyNode, EndlessRequestsAndCongestionLeaveRoomForMessages) {
  start("reliable");
  mesh.post_many(0, 100, 10ms, 1000);
  for (int round = 0; round < 1000; ++round) {
    say({.nacks = {{short_id(mesh.id_of(1)), 1000h, honest_stream(), {{1, wire::max_sequence}}}},
         .congestion = {{0s}}});
    if (round % 100 == 0) mesh.post(0);
  }
  EXPECT_EQ(mesh.count(2), 113);
  expect_recovery();
}

TEST_F(FaultyNode, AFalseLimitSlowsTheSourcesOnlyWhileItIsRepeated) {
  start("reliable");
  const auto taken_in_a_second = [&] {
    int taken = 0;
    for (int step = 0; step < 50; ++step, mesh.run_for(20ms)) taken += mesh.offer(1, 500) ? 1 : 0;
    return taken;
  };
  say({.limits = {{wire::traffic_class(Priority::normal, Lane::messages), 1}}});
  EXPECT_THAT(taken_in_a_second(), testing::AllOf(testing::Gt(0), testing::Lt(10)));
  mesh.run_for(3s);
  EXPECT_EQ(taken_in_a_second(), 50);
  expect_recovery();
}

TEST_F(FaultyNode, AMadeUpNeighborListDelaysButLosesNothing) {
  start("reliable");
  mesh.connect(0, 3);
  mesh.warm_up();
  wire::Hello lie{.mtu = max_mtu};
  for (NodeIndex node = 0; node < 3; ++node)
    lie.links.push_back({short_id(mesh.id_of(node)), 1, 1});
  while (lie.links.size() < wire::max_hello_links) {
    lie.links.push_back({ShortId{static_cast<std::uint32_t>(lie.links.size())}, 1, 1});
  }
  for (int round = 0; round < 20; ++round) {
    say({.hello = lie});
    mesh.post_many(0, 1, 100ms);
  }
  mesh.run_for(2s);
  EXPECT_EQ(mesh.count(2), 23);
}

TEST_F(FaultyNode, ABodyBeyondTheFormatsLimitsIsCounted) {
  start("reliable");
  say({.rows = {{}}});
  say({.rows = {
           {.members = {{{honest_stream(), 9}}}, .payload = Bytes(wire::max_packet_bytes + 1)}}});
  say({.hello = wire::Hello{.mtu = 1}});
  EXPECT_EQ(mesh.stats(1).dropped_malformed, 3);
}

}  // namespace
}  // namespace rldp::test
