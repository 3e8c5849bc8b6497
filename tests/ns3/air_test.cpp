#include "emulation/media/ns3/air.hpp"

#include <gtest/gtest.h>

#include <map>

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

  Air air;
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

TEST(Air, TheQueueHoldsTwoFramesAndSaysWhenItHasRoom) {
  RadioLine line({0, 100});
  int turns = 0;
  line.air.on_turn = [&](NodeIndex node) { turns += line.air.has_room(node) ? 1 : 100; };
  line.send_at(10ms, 0);
  EXPECT_TRUE(line.air.has_room(0));
  line.air.broadcast(0, Bytes(500));
  EXPECT_FALSE(line.air.has_room(0));
  EXPECT_TRUE(line.reached(0, 1));
  EXPECT_EQ(turns, 1);
}

/// Frames received while 60 stations send as fast as they can.
double received_in_saturation(bool stock_channel) {
  Random random(seed_from(1));
  std::vector<Point> places(60);
  for (Point& place : places) place = {random.unit() * 1000, random.unit() * 1000};
  Air air(places, {.stock_channel = stock_channel});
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

}  // namespace
}  // namespace rldp::lab
