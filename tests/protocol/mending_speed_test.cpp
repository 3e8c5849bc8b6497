// Losses are mended soon enough for video, bursts and voice, and across very poor links.

#include "tests/protocol/mesh.hpp"

namespace rldp::test {
namespace {

void set_rates(Mesh& mesh, double rate) {
  for (NodeIndex node = 0; node < mesh.size(); ++node) mesh.set_rate(node, rate);
}

/// The share of the groups of messages, each posted in one instant, that a node had whole in time.
double share_of_groups_within(Mesh& mesh, NodeIndex node, Duration limit) {
  std::map<Time, bool> groups;
  const auto& delivered = mesh.heard(node).delivered;
  for (const auto& [id, accepted_at] : mesh.sent()) {
    const Time posted = mesh.original(id).born;
    const auto arrival = delivered.find(id);
    groups.try_emplace(posted, true).first->second &=
        arrival != delivered.end() && arrival->second - posted <= limit;
  }
  return static_cast<double>(
             std::ranges::count_if(groups, [](auto& each) { return each.second; })) /
         static_cast<double>(groups.size());
}

class MendingSpeed : public testing::TestWithParam<std::uint64_t> {
 protected:
  Mesh mesh{"reliable", GetParam()};
};

TEST_P(MendingSpeed, VideoCrossesTwoHopsPromptlyAndCheaply) {
  mesh.add_chain(3, {.loss = 0.03});
  set_rates(mesh, 12e6);
  mesh.warm_up();
  double bytes = 0;
  for (int picture = 0; picture < 500; ++picture, mesh.run_for(40ms)) {
    for (int packet = 0; packet < (picture % 50 == 0 ? 80 : 4); ++packet, bytes += 1200)
      mesh.post(0, 1200);
  }
  mesh.run_for(1s);
  EXPECT_GE(share_of_groups_within(mesh, 2, 300ms), 0.99);
  EXPECT_LE(static_cast<double>(mesh.total_stats().bytes_sent) / 2 / bytes, 1.35);
}

// The virtual interface keeps a flow in order for up to a second.
TEST_P(MendingSpeed, BurstsAreWholeWellWithinASecond) {
  mesh.add_chain(3, {.loss = 0.1});
  set_rates(mesh, 12e6);
  mesh.warm_up();
  for (int burst = 0; burst < 30; ++burst, mesh.run_for(500ms)) {
    for (int packet = 0; packet < 84; ++packet) mesh.post(0, 1200);
  }
  EXPECT_EQ(share_of_groups_within(mesh, 2, 700ms), 1);
}

TEST_P(MendingSpeed, AFastStreamFromIdleIsNotHeldBack) {
  mesh.add_chain(3, {.loss = 0.05});
  set_rates(mesh, 2e8);
  mesh.warm_up();
  mesh.post_many(0, 4000, 480us, 1200);
  mesh.run_for(1s);
  EXPECT_EQ(mesh.count(2), 4000);
  EXPECT_GE(mesh.share_within(2, 500ms), 0.99);
}

TEST_P(MendingSpeed, AllCrossesAVeryPoorLinkBetweenTwoClusters) {
  for (const double loss : {0.7, 0.85}) {
    Mesh clusters("reliable", GetParam());
    clusters.add_cluster(10);
    clusters.connect(9, clusters.add_cluster(10), {.loss = loss});
    const auto hears = [&](NodeIndex node, NodeIndex other) {
      return clusters.neighbor(node, other).value_or(NeighborReport{}).state == LinkState::two_way;
    };
    for (int second = 0; second < 300 && !(hears(9, 10) && hears(10, 9)); ++second)
      clusters.run_for(1s);
    for (NodeIndex turn = 0; turn < 600; ++turn) clusters.post_many(turn % 20, 1, 50ms, 256);
    EXPECT_TRUE(clusters.all_arrive_within(30s)) << loss;
  }
}

TEST_P(MendingSpeed, ANodeThatIsHeardOneTimeInTenStillGetsThrough) {
  mesh.add_chain(2);
  mesh.set_link(0, 1, {.loss = 0.9});
  mesh.run_for(30s);
  mesh.post_many(0, 200, 1s);
  mesh.run_for(2s);
  EXPECT_GE(mesh.share_within(1, 2s), 0.9);
}

TEST_P(MendingSpeed, VoiceKeepsItsTimeBesideAFlowThatOverfillsThePath) {
  mesh.add_chain(5, {.loss = 0.05});
  mesh.set_rate(2, 1e6);
  mesh.warm_up();
  for (int tick = 0; tick < 1000; ++tick) {
    for (int packet = 0; packet < 5; ++packet) mesh.offer(0, 1200);
    mesh.post_many(0, 1, 20ms, 100, {.priority = Priority::high});
  }
  mesh.run_for(100ms);
  EXPECT_GE(mesh.share_within(4, 100ms, 100), 0.99);
}

INSTANTIATE_TEST_SUITE_P(Seeds, MendingSpeed, testing::Range<std::uint64_t>(1, 4));

TEST(Cost, APacketThatNoOneAsksForTakesABoundedNumberOfFrames) {
  Mesh mesh;
  mesh.add_chain(3, {.loss = 0.6});
  mesh.run_for(30s);
  mesh.post_many(0, 50, 100ms);
  mesh.run_for(5s);
  mesh.cut_link(0, 1);
  const auto before = mesh.stats(0).frames_sent;
  mesh.post_many(0, 1, 5s);
  EXPECT_THAT(mesh.stats(0).frames_sent - before, testing::AllOf(testing::Gt(3), testing::Le(32)));
}

}  // namespace
}  // namespace rldp::test
