// No one waits for the weakest node, and it is told of all that it misses.

#include "tests/protocol/mesh.hpp"

namespace rldp::test {
namespace {

using testing::IsEmpty;

/// Node 0 sends, node 1 hears it well, and node 2 is the weak one.
class Weakest : public testing::Test {
 protected:
  void start(double rate, double loss) {
    mesh.add_cluster(3);
    for (NodeIndex node = 0; node < 3; ++node) mesh.set_rate(node, rate);
    join(loss);
    mesh.run_for(20s);
  }

  void join(double loss) {
    for (NodeIndex other = 0; other < 2; ++other) mesh.connect(other, 2, {.loss = loss});
  }

  void stream_for(std::chrono::seconds time) {
    mesh.post_many(0, static_cast<int>(time / 5ms), 5ms, 1000);
    EXPECT_LT(mesh.held(0), 10);
  }

  void expect_clean_listener_served() {
    EXPECT_EQ(mesh.share_within(1, 2s), 1);
    EXPECT_GE(mesh.share_within(1, 200ms), 0.99);
  }

  Mesh mesh;
};

TEST_F(Weakest, ALossyListenerGetsAllFromTheAirThatIsLeft) {
  start(6e6, 0.65);
  stream_for(15s);
  EXPECT_TRUE(mesh.all_arrive_within(20s));
  expect_clean_listener_served();
}

TEST_F(Weakest, OneThatTheAirCannotServeGetsGaps) {
  mesh.config.catch_up = 2s;
  start(2e6, 0.75);
  mesh.set_rate(1, 1e5);
  stream_for(25s);
  mesh.run_for(30s);
  expect_clean_listener_served();
  const Mesh::Heard& weak = mesh.heard(2);
  EXPECT_THAT(weak.gaps, testing::Not(IsEmpty()));
  for (const auto& [id, at] : mesh.sent())
    ASSERT_TRUE(weak.delivered.contains(id) || weak.is_in_gap(id));
}

TEST_F(Weakest, OneThatReturnsCatchesUpBehindWhatIsFresh) {
  start(6e6, 0);
  stream_for(2s);
  for (NodeIndex other = 0; other < 2; ++other) mesh.disconnect(other, 2);
  stream_for(10s);
  join(0);
  stream_for(8s);
  EXPECT_TRUE(mesh.all_arrive_within(5s));
  expect_clean_listener_served();
}

TEST(Sharing, SourcesThatOverloadARelayGetLikeShares) {
  Mesh mesh;
  const NodeIndex relay = mesh.add_chain(2);
  mesh.set_rate(relay, 5e5);
  for (int source = 0; source < 3; ++source) mesh.connect(relay, mesh.add_node());
  mesh.warm_up();
  std::array<double, 3> accepted{};
  for (int tick = 0; tick < 9000; ++tick, mesh.run_for(10ms)) {
    // The first has a start, and the last offers half as much.
    for (NodeIndex source = 0; source < 3; ++source) {
      if ((source > 0 && tick < 1000) || (source == 2 && tick % 2 == 1)) continue;
      if (mesh.offer(2 + source, 1000) && tick >= 4500) ++accepted.at(source);
    }
  }
  const auto [least, most] = std::minmax_element(accepted.begin(), accepted.end());
  EXPECT_GT(*least, 0.7 * *most);
  EXPECT_GT(accepted[0] + accepted[1] + accepted[2], 0.7 * 45 * 5e5 / 8 / 1050);
  EXPECT_TRUE(mesh.all_arrive_within(15s));
}

TEST(Gaps, ComeAsSoonAsNoNeighborCanMendThem) {
  Mesh mesh;
  mesh.add_chain(2);
  mesh.config.catch_up = 1h;
  mesh.connect(1, mesh.add_node(mesh.config));
  mesh.warm_up();
  mesh.post_many(0, 2, 1s);
  mesh.disconnect(1, 2);
  mesh.post_many(0, 3, 1s);
  mesh.run_for(2min);
  mesh.connect(1, 2);
  mesh.post_many(0, 10, 1s);
  const Mesh::Heard& heard = mesh.heard(2);
  ASSERT_EQ(heard.gaps.size(), 1);
  EXPECT_EQ(std::pair(heard.gaps[0].first, heard.gaps[0].last),
            std::pair(Sequence{3}, Sequence{5}));
  EXPECT_EQ(heard.in_order.size(), 12);
}

TEST(Gaps, NameAllThatWasMissedInHoursAwayAndNothingFromBeforeTheStart) {
  Mesh mesh;
  mesh.add_chain(2);
  mesh.warm_up();
  mesh.post_many(0, 20, 1s);
  mesh.run_for(10min);
  const NodeIndex absent = mesh.add_node();
  mesh.run_for(1min);
  mesh.post_many(0, 7, 1s);
  mesh.run_for(3h);
  mesh.connect(1, absent);
  mesh.run_for(15s);
  const Mesh::Heard& heard = mesh.heard(absent);
  ASSERT_EQ(heard.gaps.size(), 1);
  EXPECT_EQ(heard.gaps[0].node, mesh.id_of(0));
  EXPECT_EQ(std::pair(heard.gaps[0].first, heard.gaps[0].last),
            std::pair(Sequence{21}, Sequence{27}));
}

}  // namespace
}  // namespace rldp::test
