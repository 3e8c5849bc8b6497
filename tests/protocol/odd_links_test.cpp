// Links that are not what they say: they drop long frames, reorder frames, are long, or are slow.

#include "tests/protocol/mesh.hpp"

namespace rldp::test {
namespace {

InterfaceReport report_of(Mesh& mesh, NodeIndex node) {
  return mesh.engine(node).interfaces(mesh.now()).at(0);
}

/// What all nodes have sent beside their hellos, for each byte of payload.
double cost_of(Mesh& mesh, double payload_bytes) {
  return static_cast<double>(mesh.total_stats().bytes_sent) / payload_bytes;
}

/// As the daemon describes a link over UDP, or one whose speed it was given.
void make_path(Mesh& mesh, NodeIndex node, double rate, bool is_told) {
  mesh.set_interface(node, {.rate = rate, .hidden_queue = 1000, .tells_rate = is_told});
}

class SilentMtu : public testing::TestWithParam<std::tuple<std::size_t, double, bool>> {};

TEST_P(SilentMtu, IsFoundUsedAndReported) {
  const auto [mtu, loss, is_radio] = GetParam();
  Mesh mesh;
  mesh.add_chain(3);
  mesh.connect(1, 2, {.loss = loss, .mtu = mtu});
  for (const NodeIndex node : {0, 1, 2}) mesh.set_interface(node, {.is_radio = is_radio});
  mesh.warm_up();
  mesh.post(0, 20'000);
  mesh.post(0);
  EXPECT_TRUE(mesh.all_arrive_within(loss > 0 ? 15s : 5s));
  mesh.run_for(4s);
  EXPECT_EQ(report_of(mesh, 1).frame_limit, mtu);
  EXPECT_EQ(report_of(mesh, 0).frame_limit, std::nullopt);
  EXPECT_LT(mesh.stats(1).bytes_sent, 350'000);

  mesh.run_for(30s);
  const std::uint64_t before = mesh.stats(1).bytes_sent;
  mesh.post(0, 100'000);
  EXPECT_TRUE(mesh.all_arrive_within(5s));
  EXPECT_LT(mesh.stats(1).bytes_sent - before, loss > 0 ? 200'000 : 130'000);
}

INSTANTIATE_TEST_SUITE_P(OddLinks, SilentMtu,
                         testing::Values(std::tuple(1280, 0, false), std::tuple(1280, 0, true),
                                         std::tuple(1280, 0.1, false), std::tuple(576, 0, false)));

TEST(OddLinks, ALimitEndsOnceLongFramesPassAgain) {
  Mesh mesh;
  mesh.add_chain(2, {.mtu = 1280});
  mesh.warm_up();
  mesh.post(0, 20'000);
  ASSERT_TRUE(mesh.all_arrive_within(5s));
  mesh.run_for(4s);
  ASSERT_EQ(report_of(mesh, 0).frame_limit, 1280);
  mesh.connect(0, 1);
  mesh.post_many(0, 32, 10s, 1400);
  EXPECT_EQ(report_of(mesh, 0).frame_limit, std::nullopt);
}

TEST(OddLinks, HeavyLossIsNotTakenForAnMtu) {
  for (std::uint64_t seed = 1; seed <= 5; ++seed) {
    Mesh mesh("reliable", seed);
    mesh.add_chain(2, {.loss = 0.5, .burst = 4});
    mesh.warm_up();
    mesh.post_many(0, 200, 500ms, 1300);
    EXPECT_EQ(report_of(mesh, 0).frame_limit, std::nullopt);
  }
}

TEST(OddLinks, OneThatOnlyReordersReadsAsCleanAndCarriesLittleMore) {
  for (const std::size_t mtu : {max_mtu, std::size_t{700}}) {
    Mesh mesh;
    mesh.add_chain(2, {.jitter = 50ms});
    mesh.set_mtu(0, mtu);
    mesh.warm_up();
    mesh.post_many(0, 1000, 10ms, 1000);
    EXPECT_GT(mesh.neighbor(1, 0).value().quality_in, 0.95);
    mesh.post(0, 1'000'000);
    EXPECT_TRUE(mesh.all_arrive_within(10s));
    EXPECT_LT(cost_of(mesh, 2e6), 1.25) << "with an MTU of " << mtu;
  }
}

TEST(OddLinks, LossIsStillMendedOnOneThatReorders) {
  Mesh mesh;
  mesh.add_chain(2, {.loss = 0.1, .jitter = 50ms});
  mesh.warm_up();
  mesh.post_many(0, 1000, 10ms, 1000);
  EXPECT_NEAR(mesh.neighbor(1, 0).value().quality_in, 0.9, 0.08);
  EXPECT_TRUE(mesh.all_arrive_within(3s));
  EXPECT_GT(mesh.share_within(1, 600ms), 0.97);
}

TEST(OddLinks, ALongRoundTripCostsNeitherSpeedNorRepeats) {
  Mesh mesh;
  mesh.add_chain(3, {.loss = 0.05, .delay = 300ms});
  for (const NodeIndex node : {0, 1, 2}) make_path(mesh, node, 20e6, false);
  mesh.run_for(10s);
  mesh.post_many(0, 500, 20ms, 1000);
  mesh.post(0, 2'000'000);
  EXPECT_TRUE(mesh.all_arrive_within(15s));
  EXPECT_LT(cost_of(mesh, 2 * 2.5e6), 1.5);
}

TEST(OddLinks, APathOfUnknownSpeedIsNotFlooded) {
  Mesh mesh;
  mesh.add_chain(2, {.delay = 50ms});
  for (const NodeIndex node : {0, 1}) make_path(mesh, node, 2e6, false);
  mesh.run_for(10s);
  // The link needs 17 s.
  mesh.post(0, 4'000'000);
  mesh.run_for(6s);
  Duration longest_wait{};
  mesh.on_transmission = [&](const lab::Transmission& sent) {
    longest_wait = std::max(longest_wait, sent.start - mesh.now());
  };
  EXPECT_TRUE(mesh.all_arrive_within(20s));
  EXPECT_LT(longest_wait, 400ms);
}

TEST(OddLinks, TheShareInUseIsTrueAtBothEndsOnceTheSpeedIsGiven) {
  for (const double told_rate : {0.0, 2e6}) {
    Mesh mesh;
    mesh.add_chain(2);
    for (const NodeIndex node : {0, 1}) make_path(mesh, node, 2e6, told_rate > 0);
    mesh.warm_up();
    mesh.post_many(0, 1000, 10ms, 1300);
    for (const NodeIndex node : {0, 1}) {
      // A rate of 0 tells the host to show no share.
      EXPECT_EQ(report_of(mesh, node).rate, told_rate);
      if (told_rate == 0) continue;
      EXPECT_NEAR(report_of(mesh, node).air_busy, 0.54, 0.06);
    }
  }
}

}  // namespace
}  // namespace rldp::test
