#include <gmock/gmock.h>

#include <algorithm>
#include <random>

#include "daemon/tunnel/resequencer.hpp"
#include "tests/daemon/tunnel_frames.hpp"

namespace rldp::daemon {
namespace {

using namespace std::chrono_literals;

class TunnelOrder : public testing::Test {
 protected:
  using Numbers = std::vector<int>;

  /// It is known by 100 times its flow, plus its place.
  void add(int number, Time expires = never, std::size_t bytes = 100) {
    const auto id = static_cast<std::uint16_t>(number);
    order.add(NodeId{1}, FlowPlace{id / 100U, id % 100U},
              {IpSample{.id = id, .bytes = bytes}.datagram(now), expires}, now);
  }

  /// What comes out in that time, to a host that wakes only at the deadline.
  Numbers out(Duration span = {}) {
    Numbers numbers;
    const Time end = now + span;
    while (order.deadline() <= end) {
      now = std::max(now, order.deadline());
      while (const auto next = order.poll(now)) numbers.push_back(next->datagram.frames[0].back());
    }
    now = end;
    return numbers;
  }

  Resequencer order;
  Time now = tunnel_epoch;
};

TEST_F(TunnelOrder, ADatagramWaitsForItsOwnFlowAlone) {
  for (const int number : {0, 2, 3, 100, 101}) add(number);
  EXPECT_EQ(out(500ms), (Numbers{0, 100, 101}));
  add(1);
  EXPECT_EQ(out(), (Numbers{1, 2, 3}));
  EXPECT_EQ(order.deadline(), never);
}

TEST_F(TunnelOrder, TheWaitIsBoundedAndWhatComesLaterStillArrives) {
  add(3);
  EXPECT_EQ(out(600ms), Numbers{});
  add(1);
  add(5);
  EXPECT_EQ(out(399ms), Numbers{});
  EXPECT_EQ(out(1ms), (Numbers{1, 3}));
  add(0);
  EXPECT_EQ(out(), Numbers{0});
  EXPECT_EQ(out(600ms), Numbers{5});
}

TEST_F(TunnelOrder, TheWaitEndsBeforeTheLifetimeOrWhenNothingIsOnItsWay) {
  add(1, now + 200ms);
  EXPECT_EQ(out(100ms), Numbers{});
  EXPECT_EQ(out(90ms), Numbers{1});
  add(150);
  order.settle(NodeId{1}, {1, 50});
  EXPECT_EQ(out(), Numbers{150});
}

TEST_F(TunnelOrder, AnyShuffleWithinTheWaitIsUndone) {
  Numbers sent;
  for (int number = 0; number < 100; ++number) sent.push_back(number);
  Numbers shuffled = sent;
  std::shuffle(shuffled.begin(), shuffled.end(), std::mt19937(1));
  Numbers got;
  for (const int number : shuffled) {
    add(number);
    std::ranges::copy(out(9ms), std::back_inserter(got));
  }
  std::ranges::copy(out(1s), std::back_inserter(got));
  EXPECT_EQ(got, sent);
}

TEST_F(TunnelOrder, ABacklogComesOutNoFasterThanASocketCanTakeIt) {
  for (int number = 1; number < 8; ++number, now += 125ms) add(number, never, 30000);
  add(0, never, 30000);
  const std::size_t at_once = out(10ms).size();
  EXPECT_LE(at_once, 2U);
  EXPECT_EQ(at_once + out(400ms).size(), 8U) << "yet in half the time in which it came";
}

TEST_F(TunnelOrder, SoDoDatagramsThatOneRoundOfRepairCompletes) {
  for (std::uint64_t number = 0; number < 8; ++number) {
    order.add(NodeId{1}, FlowPlace{0, number}, {IpSample{.bytes = 30000}.datagram(now - 1s)}, now);
  }
  const std::size_t at_once = out(10ms).size();
  EXPECT_LE(at_once, 2U);
  EXPECT_EQ(at_once + out(400ms).size(), 8U);
}

TEST_F(TunnelOrder, ItsMemoryIsBounded) {
  std::size_t released = 0;
  const Datagram datagram = IpSample{.bytes = 60000}.datagram(now);
  for (std::uint64_t number = 1; number <= 200; ++number) {
    order.add(NodeId{1}, FlowPlace{0, 2 * number}, {datagram}, now);
    while (order.poll(now)) ++released;
  }
  EXPECT_GT(released, 0U);
  EXPECT_FALSE(order.is_full());
}

}  // namespace
}  // namespace rldp::daemon
