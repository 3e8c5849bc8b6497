#include "emulation/media/ns3/air.hpp"

#include <gtest/gtest.h>

#include <map>

#include "emulation/media/trial/addresses.hpp"

namespace rldp::lab {
namespace {

using namespace std::chrono_literals;

/// A 500-byte frame: 192 microseconds of preamble and header, and 536 bytes at 2 Mbit/s.
constexpr Duration frame_time = 2336us;

/// Stations along a line, and when each last heard each other.
struct RadioLine {
  explicit RadioLine(const std::vector<double>& metres, double range = 250)
      : air(places(metres), {.range = range}) {
    air.on_turn = [](NodeIndex) {};
    air.on_frame = [this](NodeIndex to, NodeIndex from, ByteView frame) {
      EXPECT_EQ(to_bytes(frame), Bytes(500, static_cast<std::uint8_t>(from)));
      heard[{from, to}] = air.now();
    };
  }
  static std::vector<Point> places(const std::vector<double>& metres) {
    std::vector<Point> points;
    points.reserve(metres.size());
    for (const double x : metres) points.push_back({x, 0});
    return points;
  }
  void send_at(Duration at, NodeIndex node) {
    air.run_until(Time{at});
    air.broadcast(node, Bytes(500, static_cast<std::uint8_t>(node)));
  }
  bool reached(NodeIndex from, NodeIndex to) {
    air.run_until(air.now() + 100ms);
    return heard.contains({from, to});
  }

  WifiAir air;
  std::map<std::pair<NodeIndex, NodeIndex>, Time> heard;
};

TEST(Air, AFrameReachesExactlyTheRangeInItsTimeAtTwoMegabits) {
  for (const double range : {30.0, 250.0, 3000.0}) {
    RadioLine line({0, 0, range, range * 1.004}, range);
    line.send_at(10ms, 0);
    EXPECT_TRUE(line.reached(0, 1)) << range;
    ASSERT_TRUE(line.reached(0, 2)) << range;
    EXPECT_FALSE(line.reached(0, 3)) << range;
    const Duration took = line.heard[{0, 2}] - Time{10ms};
    EXPECT_GE(took, frame_time);
    EXPECT_LE(took, frame_time + 70us);
  }
}

TEST(Air, ASenderDefersToACarrierUpTo550Metres) {
  for (const double apart : {549.0, 551.0}) {
    RadioLine line({0, apart, apart + 10});
    line.send_at(10ms, 0);
    line.send_at(11ms, 1);
    ASSERT_TRUE(line.reached(1, 2));
    const Time arrived = line.heard[{1, 2}];
    EXPECT_EQ(arrived > Time{10ms + 2 * frame_time}, apart < 550) << apart;
  }
}

TEST(Air, FramesThatStartTogetherCollideUnlessOneIsMuchTheStronger) {
  RadioLine line({0, 200, 400, 20});
  line.send_at(10ms, 0);
  line.send_at(10ms, 2);
  EXPECT_FALSE(line.reached(0, 1));
  EXPECT_FALSE(line.reached(2, 1));
  EXPECT_TRUE(line.reached(0, 3));
}

TEST(Air, TheQueueHoldsTwoFullFramesWithTheOneThatIsLeavingAndSaysWhenItHasRoom) {
  RadioLine line({0, 100});
  int turns = 0;
  line.air.on_turn = [&](NodeIndex node) { turns += line.air.has_room(node) ? 1 : 100; };
  line.air.on_frame = [](NodeIndex, NodeIndex, ByteView) {};
  line.air.broadcast(0, Bytes(1400));
  EXPECT_TRUE(line.air.has_room(0));
  line.air.broadcast(0, Bytes(1400));
  line.air.run_until(Time{3ms});
  EXPECT_FALSE(line.air.has_room(0));
  line.air.run_until(Time{100ms});
  EXPECT_EQ(turns, 1);
}

/// Frames received while 60 stations send as fast as they can.
double received_in_saturation(bool stock_channel) {
  Random random(seed_from(1));
  std::vector<Point> places(60);
  for (Point& place : places) place = {random.unit() * 1000, random.unit() * 1000};
  WifiAir air(places, {.stock_channel = stock_channel});
  double received = 0;
  air.on_frame = [&](NodeIndex, NodeIndex, ByteView) { ++received; };
  air.on_turn = [&](NodeIndex node) {
    while (air.has_room(node)) air.broadcast(node, Bytes(100 + random.below(400)));
  };
  for (NodeIndex node = 0; node < places.size(); ++node) air.wake_at(node, Time{random.up_to(5ms)});
  air.run_until(Time{3s});
  return received;
}

TEST(Air, TheShortcutsChangeNothingAgainstTheStockChannel) {
  const double stock = received_in_saturation(true);
  ASSERT_GT(stock, 10'000);
  EXPECT_NEAR(received_in_saturation(false) / stock, 1, 0.03);
}

/// What reaches each node of the frames that node 0 sends as fast as it can.
struct Burst {
  Burst(const std::vector<double>& metres, const AirSettings& settings)
      : air(RadioLine::places(metres), settings), heard(metres.size()) {
    air.on_frame = [this](NodeIndex to, NodeIndex, ByteView) {
      ++heard[to];
      last = air.now();
    };
  }
  void send(int count, const Frame& frame) {
    air.on_turn = [this, count, frame](NodeIndex node) mutable {
      for (; count > 0 && air.has_room(node); --count) air.send(node, frame);
    };
    air.wake_at(0, air.now());
    air.run_until(air.now() + 20s);
  }

  WifiAir air;
  std::vector<int> heard;
  Time last;
};

// From the standard, for 1,400 bytes and 36 of headers: DIFS, the mean backoff of 7.5 slots of
// 20 microseconds, and the frame. That is 192 and a bit a microsecond at 1 Mbit/s; with OFDM it is
// 20, whole symbols of 4, and 6 of signal extension.
TEST(Air, ASaturatedLinkCarriesWhatTheTimingOf80211Gives) {
  const Bytes bytes(1400);
  for (const auto& [rate, micros] :
       std::map<double, double>{{1e6, 11'680}, {6e6, 1946}, {12e6, 986}, {54e6, 242}}) {
    Burst burst({0, 5}, {.radio = RadioKind::ofdm, .rate = 24e6});
    burst.send(500, {.bytes = bytes, .rate = rate});
    EXPECT_EQ(burst.heard[1], 500) << rate;
    EXPECT_NEAR(burst.air.seconds_sent() * 1e6 / 500, micros, 1) << rate;
    EXPECT_NEAR(burst.air.seconds_busy(1) * 1e6 / 500, micros, 1) << rate;
    EXPECT_NEAR(to_seconds(burst.last - Time{}) * 1e6 / 500 / (50 + 150 + micros), 1, 0.05) << rate;
  }
}

TEST(Air, NineInTenReachTheRangeAt12MegabitsAndRangeShrinksAsTheRateGrows) {
  const Bytes bytes(400);
  for (const double range : {40.0, 250.0}) {
    const auto heard_at = [&](double rate) {
      Burst burst({0, range / 4, range, range * 1.6},
                  {.range = range, .radio = RadioKind::ofdm, .rate = rate});
      burst.send(1000, {bytes});
      return burst.heard;
    };
    EXPECT_NEAR(heard_at(12e6)[2], 900, 30);
    EXPECT_LT(heard_at(12e6)[3], 300);
    EXPECT_GT(heard_at(1e6)[3], 800);
    EXPECT_LT(heard_at(54e6)[2], 10);
    EXPECT_GT(heard_at(54e6)[1], 900);
  }
}

TEST(Air, UnicastIsTriedUntilAcknowledgedAndFindsAFastRate) {
  Burst burst({0, 40, 20}, {.radio = RadioKind::pi, .rate = 1e6});
  int tries = 0;
  burst.air.passes = [&tries](NodeIndex, NodeIndex) { return ++tries % 5 != 0; };
  std::vector<double> readings;
  burst.air.on_frame = [&, count = burst.air.on_frame](NodeIndex to, NodeIndex from,
                                                       ByteView frame) {
    count(to, from, frame);
    readings.push_back(burst.air.station_rate(0, 1));
  };
  burst.send(2000, {.bytes = Bytes(1000), .to = link_address(1)});
  EXPECT_EQ(burst.heard, (std::vector{0, 2000, 0}));
  EXPECT_NEAR(tries, 2500, 5);
  // The readings are raw, as Linux's are, so a single probe shows in them.
  int probes = 0;
  for (std::size_t i = 2; i < readings.size(); ++i)
    probes += readings[i] == readings[i - 2] && readings[i] != readings[i - 1] ? 1 : 0;
  EXPECT_GT(probes, 0);
  EXPECT_GE(std::ranges::count_if(readings, [](double rate) { return rate >= 24e6; }), 1500);
}

TEST(Air, ThePiRadioHides64Frames) {
  Burst burst({0, 10}, {.radio = RadioKind::pi, .rate = 1e6});
  int taken = 0;
  for (; burst.air.has_room(0); ++taken) burst.air.broadcast(0, Bytes(100));
  EXPECT_EQ(taken, 5 + 64);
}

}  // namespace
}  // namespace rldp::lab
