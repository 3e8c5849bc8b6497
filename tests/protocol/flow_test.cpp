#include "tests/protocol/mesh.hpp"

namespace rldp::test {
namespace {

TEST(Flow, ASenderFasterThanItsLinkIsSlowedAndHellosStillGetOut) {
  Mesh mesh;
  mesh.add_chain(3);
  for (NodeIndex node = 0; node < 3; ++node) mesh.set_rate(node, 1e6);
  mesh.warm_up();
  const auto hellos = mesh.stats(0).hellos_sent;
  for (int message = 0; message < 2000; ++message) mesh.post(0, 1200);
  mesh.run_for(10s);
  EXPECT_THAT(mesh.held(0), testing::AllOf(testing::Gt(900), testing::Lt(1400)));
  EXPECT_NEAR(mesh.stats(0).hellos_sent - hellos, 10, 1);
  EXPECT_TRUE(mesh.all_arrive_within(30s));
}

TEST(Flow, ASlowLinkHopsAwaySlowsTheSender) {
  for (const std::size_t bytes : {1000, 4'000'000}) {
    Mesh mesh;
    mesh.config.catch_up = 5s;
    mesh.add_chain(6, {.loss = 0.05});
    for (NodeIndex node = 0; node < 6; ++node) mesh.set_rate(node, node == 4 ? 5e5 : 2e7);
    mesh.warm_up();
    for (std::size_t posted = 0; posted < 4'000'000; posted += bytes) mesh.post(0, bytes);
    mesh.run_for(100s);
    EXPECT_TRUE(mesh.all_arrive_within(60s));
    EXPECT_EQ(mesh.total_stats().messages_given_up, 0);
  }
}

TEST(Flow, TheSenderIsFreeAgainSoonAfterCongestionEnds) {
  Mesh mesh;
  mesh.add_chain(3);
  mesh.set_rate(1, 1e5);
  mesh.warm_up();
  int refused = 0;
  const auto offer_for = [&](int seconds) {
    refused = 0;
    for (int tick = 0; tick < 50 * seconds; ++tick, mesh.run_for(20ms))
      refused += mesh.offer(0, 1000) ? 0 : 1;
  };
  offer_for(20);
  EXPECT_GT(refused, 500);
  mesh.set_rate(1, 2e6);
  offer_for(10);
  offer_for(5);
  EXPECT_EQ(refused, 0);
  EXPECT_TRUE(mesh.all_arrive_within(2s));
}

TEST(Flow, AFastLinkIsUsedEvenUnderLoss) {
  Mesh mesh;
  mesh.add_chain(3, {.loss = 0.2});
  for (NodeIndex node = 0; node < 3; ++node) mesh.set_rate(node, 5e7);
  mesh.warm_up();
  for (int message = 0; message < 10000; ++message) mesh.post(0, 200);
  mesh.run_for(15s);
  EXPECT_TRUE(mesh.all_arrive_within(5s));
}

}  // namespace
}  // namespace rldp::test
