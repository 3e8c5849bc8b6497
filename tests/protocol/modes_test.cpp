#include "tests/protocol/mesh.hpp"

namespace rldp::test {
namespace {

TEST_P(EveryMode, CarriesEverySizeAlongAChain) {
  Mesh mesh(GetParam());
  mesh.add_chain(5);
  mesh.warm_up();
  for (const std::size_t bytes : {0, 1, 64, 256, 1200, 1400, 1440, 2640, 5000}) {
    mesh.post(0, bytes);
    mesh.run_for(200ms);
  }
  EXPECT_TRUE(mesh.all_arrived());
  EXPECT_EQ(mesh.count(4), 9);
  EXPECT_EQ(mesh.heard(4).in_order.size(), 9);
}

TEST_P(EveryMode, MovesALargeMessageWhileSmallOnesFillTheLink) {
  Mesh mesh(GetParam());
  mesh.add_chain(2);
  mesh.warm_up();
  mesh.post(0, 200'000);
  for (int message = 0; message < 1000; ++message) mesh.post(0, 1400);
  mesh.run_for(10s);
  EXPECT_TRUE(mesh.all_arrive_within(5s));
}

TEST_P(EveryMode, KeepsTheOrderWhenAStreamsFirstPacketsSwap) {
  Mesh mesh(GetParam());
  mesh.add_chain(2, {.delay = 50ms});
  mesh.warm_up();
  mesh.post_many(0, 1, 5ms);
  mesh.connect(0, 1);
  mesh.post_many(0, 1, 1s);
  EXPECT_EQ(mesh.heard(1).in_order.size(), 2);
}

TEST_P(EveryMode, RefusesWhatIsTooLarge) {
  Mesh mesh(GetParam());
  mesh.add_chain(1);
  EXPECT_EQ(mesh.send(0, "", Bytes(max_message_bytes + 1)).status, SendStatus::too_large);
  EXPECT_EQ(mesh.send(0, std::string(256, 't'), {}).status, SendStatus::topic_too_long);
  EXPECT_EQ(mesh.send(0, std::string(255, 't'), {}).seq, 1);
}

TEST_P(EveryMode, CarriesTheLongestNameAndTopicAroundThePacketLimit) {
  Mesh mesh(GetParam());
  mesh.config.name = std::string(max_name_bytes, 'n');
  mesh.add_chain(3);
  mesh.warm_up();
  for (std::size_t bytes = 1080; bytes < 1340; bytes += 3) {
    ASSERT_EQ(mesh.send(0, std::string(max_topic_bytes, 't'), Bytes(bytes, 7)).status,
              SendStatus::accepted);
    mesh.run_for(100ms);
  }
  EXPECT_TRUE(mesh.all_arrived());
}

TEST_P(EveryMode, SendsOnlyHellosWhenIdle) {
  Mesh mesh(GetParam());
  mesh.add_chain(4, {.loss = 0.2});
  mesh.warm_up();
  mesh.post_many(0, 20, 50ms);
  mesh.run_for(10s);
  const Stats before = mesh.total_stats();
  mesh.run_for(100s);
  EXPECT_EQ(mesh.total_stats().frames_sent, before.frames_sent);
  const auto hellos = mesh.total_stats().hellos_sent - before.hellos_sent;
  EXPECT_GE(hellos, GetParam() == "reliable" ? 130 : 392);
  EXPECT_LE(hellos, 408);
}

TEST_P(EveryMode, ReplaysFromItsSeed) {
  const auto frames_of = [&](std::uint64_t seed) {
    std::vector<Bytes> frames;
    Mesh mesh(GetParam(), seed);
    mesh.on_frame = [&](NodeIndex, ByteView frame) { frames.push_back(to_bytes(frame)); };
    mesh.add_chain(4, {.loss = 0.3});
    mesh.post_many(0, 20, 200ms);
    return frames;
  };
  EXPECT_TRUE(frames_of(1) == frames_of(1));
  EXPECT_FALSE(frames_of(1) == frames_of(2));
}

TEST_P(EveryMode, DeliversAtOnceAfterQuickRestarts) {
  Mesh mesh(GetParam());
  mesh.add_chain(4);
  mesh.warm_up();
  for (int life = 0; life < 20; ++life) {
    mesh.restart(0);
    mesh.forget_sent();
    mesh.post(0);
    EXPECT_TRUE(mesh.all_arrive_within(500ms)) << "life " << life;
    mesh.run_for(1s);
    // A generation that the new life joins may still hold a message from an earlier one.
    if (GetParam() != "paper") EXPECT_EQ(mesh.count(0), 1);
  }
  EXPECT_EQ(mesh.count(3), 20);
  EXPECT_THAT(mesh.heard(0).gaps, testing::IsEmpty());
}

TEST_P(EveryMode, TellsClonesApart) {
  Mesh mesh(GetParam());
  mesh.config.name = "raspberrypi";
  mesh.add_chain(3);
  mesh.warm_up();
  mesh.post(0);
  mesh.post(2);
  EXPECT_TRUE(mesh.all_arrive_within(1s));
  EXPECT_NE(mesh.id_of(0), mesh.id_of(2));
  EXPECT_EQ(mesh.count(1), 2);
}

TEST_P(EveryMode, WorksFromAnyOriginOfTime) {
  for (const Duration origin : {Duration{-24h * 365 * 50}, Duration{24h * 365 * 500}}) {
    Time now{origin};
    const auto algorithm = find_mode(GetParam()).value_or(nullptr);
    std::array<Engine, 2> engines{Engine({.seed = seed_from(1), .algorithm = algorithm}, now),
                                  Engine({.seed = seed_from(2), .algorithm = algorithm}, now)};
    engines[0].send(Channel::application, "t", as_bytes("hi"), now);
    for (int step = 0; step < 300; ++step, now += 1ms) {
      for (const int sender : {0, 1}) {
        engines[sender].handle_time(now);
        while (const auto frame = engines[sender].poll_frame(now)) {
          engines[1 - sender].handle_frame(frame->bytes, {}, now);
        }
      }
    }
    EXPECT_EQ(engines[1].stats().messages_delivered, 1);
  }
}

INSTANTIATE_TEST_SUITE_P(Modes, EveryMode, testing::ValuesIn(mode_names),
                         [](const auto& mode) { return std::string(mode.param); });

TEST(Modes, PruningSparesAClusterEveryRelay) {
  for (const std::string_view mode : mode_names) {
    Mesh mesh(mode);
    mesh.add_cluster(8);
    mesh.warm_up();
    mesh.post_many(0, 10, 100ms);
    EXPECT_TRUE(mesh.all_arrived());
    EXPECT_EQ(mesh.total_stats().relays_sent, mode == "flood" ? 70 : 0);
  }
}

TEST(Modes, NodesOfTwoModesKeepApartAndCountEachOtherEvenWhenIdle) {
  for (const std::string_view ours : mode_names) {
    for (const std::string_view theirs : mode_names) {
      SCOPED_TRACE(std::string(ours) + " beside " + std::string(theirs));
      Mesh mesh(ours);
      mesh.add_node(mesh.config);
      mesh.config.algorithm = find_mode(theirs).value_or(nullptr);
      mesh.add_node(mesh.config);
      mesh.connect(0, 1);
      mesh.run_for(3s);
      EXPECT_EQ(mesh.stats(0).dropped_other_mode > 0, ours != theirs);
      EXPECT_EQ(mesh.stats(0).frames_received > 0, ours == theirs);
    }
  }
}

TEST(Modes, WithoutRepairALossIsAGap) {
  Mesh mesh("flood");
  mesh.add_chain(2);
  mesh.warm_up();
  mesh.post_many(0, 1, 100ms);
  mesh.cut_link(0, 1);
  mesh.post_many(0, 2, 100ms);
  mesh.set_link(0, 1);
  mesh.post_many(0, 1, 5s);
  ASSERT_EQ(mesh.heard(1).gaps.size(), 1);
  EXPECT_EQ(mesh.heard(1).gaps[0].first, 2);
  EXPECT_EQ(mesh.heard(1).gaps[0].last, 3);
  EXPECT_EQ(mesh.heard(1).in_order.size(), 2);
}

}  // namespace
}  // namespace rldp::test
