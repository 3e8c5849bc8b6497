// Radios that do not broadcast at the rate that their host believes.

#include "protocol/air/rate_watch.hpp"

#include "tests/protocol/mesh.hpp"

namespace rldp::test {
namespace {

class ToldRate : public testing::Test {
 protected:
  /// Two radios that work as `real`, while their engines are told `told`.
  void lay_out(const lab::SimulatedInterface& real, InterfaceTraits told) {
    told.is_radio = true;
    told.hides_queue = real.hidden_queue > 0;
    mesh_.add_chain(2);
    for (const NodeIndex node : {0, 1}) {
      mesh_.set_interface(node, real);
      mesh_.engine(node).set_interface(0, told, mesh_.now());
    }
    mesh_.run_for(8s);
  }

  InterfaceReport report() { return mesh_.engine(0).interfaces(mesh_.now()).at(0); }

  const std::vector<double> rates_{1e6, 6e6, 12e6, 18e6, 36e6};
  Mesh mesh_;
};

// As ath9k_htc, whose firmware sends every broadcast at the slowest rate.
TEST_F(ToldRate, AFixedOneThatIsIgnoredIsNoticed) {
  lay_out({.rate = 1e6, .is_radio = true}, {.rate = 12e6});
  mesh_.post(0, 300'000);
  mesh_.run_for(2s);
  EXPECT_TRUE(report().ignores_rate);
  EXPECT_EQ(report().rate, 1e6);
  EXPECT_GT(report().air_busy, 0.8);
  EXPECT_TRUE(mesh_.all_arrive_within(10s));
}

TEST_F(ToldRate, AChosenOneThatIsIgnoredIsNoticedBehindAnAdaptersQueue) {
  lay_out(
      {.rate = 1e6, .hidden_queue = 16, .is_radio = true, .rates = rates_, .ignores_rates = true},
      {.rate = 1e6, .rates = rates_});
  mesh_.post(0, 500'000);
  EXPECT_TRUE(mesh_.all_arrive_within(10s));
  EXPECT_TRUE(report().ignores_rate);
  EXPECT_EQ(report().rate, 1e6);
}

TEST_F(ToldRate, IsMeasuredAgainAfterAWhileBehindAnAdaptersQueue) {
  lay_out({.rate = 1e6, .hidden_queue = 16, .is_radio = true}, {.rate = 12e6});
  mesh_.post(0, 500'000);
  EXPECT_TRUE(mesh_.all_arrive_within(10s));
  EXPECT_EQ(report().rate, 1e6);
  mesh_.run_for(11min);
  EXPECT_EQ(report().rate, 12e6);
}

// As mt76 on USB, which frees a broadcast once the adapter has it.
TEST_F(ToldRate, AChosenOneIsKeptBehindAnAdaptersQueueWhichStaysNearlyEmpty) {
  lay_out({.rate = 1e6, .hidden_queue = 64, .is_radio = true, .rates = rates_},
          {.rate = 1e6, .rates = rates_});
  Duration longest_wait{};
  mesh_.on_transmission = [&](const lab::Transmission& sent) {
    longest_wait = std::max(longest_wait, sent.start - mesh_.now());
  };
  // The air needs 0.8 s.
  mesh_.post(0, 2'000'000);
  EXPECT_TRUE(mesh_.all_arrive_within(1100ms));
  EXPECT_EQ(report().rate, 36e6);
  EXPECT_LT(longest_wait, 5ms);
  mesh_.on_transmission = {};
}

class HaLow : public ToldRate, public testing::WithParamInterface<std::size_t> {};

// Morse Micro's driver poses as 5 GHz, and broadcasts at 650 kbit/s on a channel of 2 MHz.
TEST_P(HaLow, IsMeasuredThoughItIsSlowerThanItsBandAllows) {
  lay_out({.rate = 650e3, .hidden_queue = GetParam(), .is_radio = true},
          {.rate = 6e6, .contention = Contention::short_slots});
  mesh_.post(0, 400'000);
  EXPECT_TRUE(mesh_.all_arrive_within(10s));
  EXPECT_NEAR(report().rate, 650e3, 65e3);
  EXPECT_THAT(report().rate_reason, testing::HasSubstr("measured"));
  EXPECT_FALSE(report().ignores_rate);
}

INSTANTIATE_TEST_SUITE_P(BehindAQueueOf, HaLow, testing::Values(0, 16));

TEST(RateWatch, DoesNotTakeABusyChannelForASlowRadio) {
  Random random(seed_from(1));
  for (const std::size_t unheard_stations : {1U, 2U, 4U, 8U, 16U}) {
    RateWatch watch;
    for (int frame = 0; frame < 3200; ++frame) {
      Duration taken = 2ms;
      while (random.below(unheard_stations + 1) > 0) taken += 2ms;
      watch.count({.bytes = 1500, .taken = taken, .expected = 2ms}, 1e6, Time{});
      ASSERT_FALSE(watch.measured_rate()) << unheard_stations << " stations";
    }
  }
}

TEST(RateWatch, TakesItsVerdictBackWhenFramesAreQuickAgain) {
  RateWatch watch;
  for (const Duration taken : {12ms, 2ms}) {
    for (int frame = 0; frame < 32; ++frame) {
      watch.count({.bytes = 1500, .taken = taken, .expected = 2ms}, 1e6, Time{});
    }
    EXPECT_EQ(watch.measured_rate(), taken == 12ms ? std::optional(1e6) : std::nullopt);
  }
}

}  // namespace
}  // namespace rldp::test
