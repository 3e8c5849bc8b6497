#include "emulation/media/sim/sim_medium.hpp"
#include "tests/protocol/mesh.hpp"

namespace rldp::test {
namespace {

struct Expected {
  const char* scenario;
  const char* mode;
  double least_delivered;
  double most_delivered;
  double least_frames;
  double most_frames;
  /// For `reliable`, 1.25 times what version 0.2 takes on the same runs.
  double most_airtime_ms = std::numeric_limits<double>::infinity();
};

std::ostream& operator<<(std::ostream& out, const Expected& row) {
  return out << row.scenario << ' ' << row.mode;
}

class Scenarios : public testing::TestWithParam<Expected> {};

/// A short form of the runs in docs/performance.md, to catch a change for the worse.
TEST_P(Scenarios, StayWithinTheirBounds) {
  const Expected& row = GetParam();
  lab::Scenario scenario = lab::find_scenario(row.scenario).value();
  const bool is_chain = scenario.name == "chain";
  if (!is_chain) scenario.duration = 2s;
  const int seeds = is_chain ? 10 : 5;
  double delivered = 0;
  double frames = 0;
  double airtime_ms = 0;
  for (int seed = 0; seed < seeds; ++seed) {
    const auto result =
        lab::run_on_sim({scenario, row.mode, 1U + seed}, find_mode(row.mode).value());
    EXPECT_EQ(result.wrong + result.repeated + result.refused, 0);
    delivered += 100 * result.delivered() / seeds;
    frames += result.frames_per_message() / seeds;
    airtime_ms += 1000 * result.airtime / result.messages / seeds;
  }
  EXPECT_LE(airtime_ms, row.most_airtime_ms);
  EXPECT_GE(delivered + 1e-9, row.least_delivered);
  EXPECT_LE(delivered - 1e-9, row.most_delivered);
  EXPECT_GE(frames, row.least_frames);
  EXPECT_LE(frames, row.most_frames);
}

INSTANTIATE_TEST_SUITE_P(
    BuiltIn, Scenarios,
    testing::Values(Expected{"sparse", "reliable", 100, 100, 13, 24, 62},
                    Expected{"sparse-loss20", "reliable", 99.99, 100, 13, 39, 89},
                    Expected{"sparse-loss40", "reliable", 99.9, 100, 13, 57, 116},
                    Expected{"chain", "reliable", 99.99, 100, 7.1, 16, 24.6},
                    Expected{"sparse", "paper", 96.4, 100, 20.3, 27.5},
                    Expected{"sparse", "pdp", 97, 100, 21.8, 29.4},
                    Expected{"sparse-loss20", "paper", 90.5, 96.5, 17.6, 23.8},
                    Expected{"chain", "paper", 36, 42, 2.4, 3.2},
                    Expected{"chain", "flood", 36.6, 42.6, 2.55, 3.45}));

TEST(Deadlines, VoiceIsInTimeAcrossFiveLossyHops) {
  lab::Scenario scenario = lab::find_scenario("voice").value();
  scenario.duration = 10s;
  for (std::uint64_t seed = 1; seed <= 3; ++seed) {
    const auto result =
        lab::run_on_sim({scenario, "reliable", seed}, find_mode("reliable").value());
    EXPECT_EQ(result.refused, 0);
    EXPECT_GE(result.delivered(), 0.99);
    EXPECT_LE(result.frames_per_message(), 10.5);
  }
}

TEST(Deadlines, OrdinaryMessagesHaveAShortTail) {
  const lab::Scenario scenario = lab::find_scenario("chain").value();
  double tail = 0;
  for (std::uint64_t seed = 1; seed <= 8; ++seed) {
    tail +=
        lab::run_on_sim({scenario, "reliable", seed}, find_mode("reliable").value()).delay_p99 / 8;
  }
  EXPECT_LE(tail, 0.4);
}

TEST(Deadlines, VoiceReachesALossyCrowdInTime) {
  Mesh mesh;
  mesh.add_cluster(8, {.loss = 0.2});
  mesh.run_for(10s);
  mesh.post_many(0, 500, 20ms, 100, {.lifetime = 100ms, .priority = Priority::high});
  mesh.run_for(1s);
  EXPECT_LT(mesh.total_stats().frames_sent, 5 * 500);
  EXPECT_GT(mesh.total_stats().parities_sent, 0);
  for (NodeIndex node = 1; node < 8; ++node) EXPECT_GE(mesh.share_within(node, 100ms), 0.99);
}

}  // namespace
}  // namespace rldp::test
