// What a node gets, and what it is told it has missed, after it was out of reach for a long time.

#include "tests/protocol/mesh.hpp"

namespace rldp::test {
namespace {

constexpr std::size_t photo_bytes = 30'000;

/// How many of the messages that were sent a node has neither got nor been told of in a gap.
std::size_t lost_in_silence(Mesh& mesh, NodeIndex node) {
  const Mesh::Heard& heard = mesh.heard(node);
  return static_cast<std::size_t>(std::ranges::count_if(mesh.sent(), [&](const auto& sent) {
    return !heard.delivered.contains(sent.first) && !heard.is_in_gap(sent.first);
  }));
}

TEST(Absence, AMessageThatIsGivenUpWithinItsLifetimeIsAGap) {
  for (const std::size_t bytes : {std::size_t{100}, photo_bytes}) {
    for (const bool is_followed : {false, true}) {
      Mesh mesh;
      mesh.add_chain(3);
      mesh.warm_up();
      mesh.disconnect(0, 1);
      mesh.post(0, bytes, {.lifetime = 1h});
      mesh.run_for(50s);
      if (is_followed) mesh.post(0);
      mesh.connect(0, 1);
      mesh.run_for(10s);
      EXPECT_EQ(lost_in_silence(mesh, 1) + lost_in_silence(mesh, 2), 0) << bytes << is_followed;
    }
  }
}

TEST(Absence, AMessageThatOutlivesTheNewerOnesIsStillMended) {
  Mesh mesh;
  mesh.add_chain(3);
  mesh.warm_up();
  mesh.disconnect(0, 1);
  mesh.post(0, 100, {.lifetime = 1h});
  mesh.post_many(0, 20, 100ms, 100, {.lifetime = 100ms});
  mesh.run_for(10s);
  mesh.connect(0, 1);
  mesh.run_for(8s);
  EXPECT_EQ(mesh.count(2), 1);
  EXPECT_THAT(mesh.heard(2).gaps, testing::IsEmpty());
}

TEST(Absence, AMessageThatExpiredAfterItLeftTheStoresIsNoGap) {
  Mesh mesh;
  mesh.add_chain(3);
  mesh.warm_up();
  mesh.disconnect(0, 1);
  mesh.post_many(0, 10, 100ms, 100, {.lifetime = 60s});
  mesh.run_for(70s);
  mesh.connect(0, 1);
  mesh.post(0);
  mesh.run_for(8s);
  EXPECT_EQ(mesh.heard(2).in_order.size(), 1);
  EXPECT_THAT(mesh.heard(2).gaps, testing::IsEmpty());
}

TEST(Absence, LowPriorityGivesWayInTheStoreAndWhatIsPushedOutIsAGap) {
  Mesh mesh;
  mesh.add_chain(2);
  mesh.set_rate(0, 1e9);
  mesh.set_rate(1, 1e9);
  mesh.warm_up();
  mesh.disconnect(0, 1);
  mesh.post(0, 100, {.priority = Priority::high});
  for (int file = 0; file < 7; ++file) mesh.post(0, 8'000'000, {.priority = Priority::low});
  mesh.run_for(17s);
  ASSERT_EQ(mesh.sent().size(), 8);
  mesh.connect(0, 1);
  mesh.run_for(10s);
  EXPECT_TRUE(mesh.heard(1).delivered.contains({mesh.id_of(0), 1}));
  EXPECT_TRUE(mesh.heard(1).is_in_gap({mesh.id_of(0), 2}));
  EXPECT_TRUE(mesh.run_until([&] { return mesh.count(1) == 6; }, 30s));
  EXPECT_EQ(lost_in_silence(mesh, 1), 0);
}

/// A chain of five at 10% loss, whose first node sends four lines of chat and a photo each second.
class LongBreak : public testing::TestWithParam<std::uint64_t> {
 protected:
  LongBreak() {
    mesh.add_chain(5, link);
    mesh.warm_up();
    talk_for(10);
  }

  void talk_for(int seconds) {
    for (int second = 0; second < seconds; ++second) {
      mesh.post(0, photo_bytes);
      mesh.post_many(0, 4, 250ms);
    }
  }

  /// Ten seconds after the healing, the last node has in order all from this long before it on.
  void expect_up_to_date(Duration caught_up) {
    const Time healed = mesh.now();
    talk_for(10);
    const Mesh::Heard& heard = mesh.heard(4);
    for (const auto& [id, sent_at] : mesh.sent()) {
      if (sent_at > healed + 7s) break;
      const bool is_in_order = contains(heard.in_order, id);
      ASSERT_TRUE(is_in_order || (heard.is_in_gap(id) && sent_at < healed - caught_up))
          << "message " << id.second << ", sent " << to_seconds(healed - sent_at) << " s before";
    }
    EXPECT_LE(heard.gaps.size(), 4);
    const std::size_t gaps = heard.gaps.size();
    talk_for(10);
    mesh.run_for(5s);
    EXPECT_EQ(lost_in_silence(mesh, 4), 0);
    EXPECT_EQ(heard.gaps.size(), gaps);
  }

  const lab::LinkModel link{.loss = 0.1};
  Mesh mesh{"reliable", GetParam()};
};

TEST_P(LongBreak, ASplitEndsInAGapAndThenAllInOrder) {
  mesh.disconnect(1, 2);
  talk_for(45);
  mesh.connect(1, 2, link);
  expect_up_to_date(30s);
}

TEST_P(LongBreak, SoDoesARelayThatRestartsInALoop) {
  for (int life = 0; life < 45; ++life) {
    mesh.restart(2);
    mesh.run_for(10ms);
    mesh.stop(2);
    talk_for(1);
  }
  mesh.restart(2);
  expect_up_to_date(25s);
}

TEST_P(LongBreak, SoDoesAFrozenRelay) {
  mesh.freeze(2);
  talk_for(55);
  mesh.thaw(2);
  expect_up_to_date(30s);
}

INSTANTIATE_TEST_SUITE_P(Seeds, LongBreak, testing::Range<std::uint64_t>(1, 5));

TEST(Absence, ThePhotosOfANodeThatReturnsReachEveryNode) {
  for (std::uint64_t seed = 1; seed <= 4; ++seed) {
    Mesh mesh("reliable", seed);
    mesh.add_chain(4, {.loss = 0.1});
    mesh.warm_up();
    mesh.disconnect(2, 3);
    mesh.run_for(5s);
    mesh.post_many(3, 9, 10s, 50'000);
    mesh.post_many(3, 1, 5s, 50'000);
    mesh.connect(2, 3, {.loss = 0.1});
    mesh.run_for(10s);
    for (NodeIndex node = 0; node < 3; ++node) {
      EXPECT_GE(mesh.heard(node).in_order.size(), 3) << node;
      EXPECT_EQ(lost_in_silence(mesh, node), 0) << node;
    }
  }
}

}  // namespace
}  // namespace rldp::test
