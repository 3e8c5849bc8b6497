#include <gmock/gmock.h>

#include "daemon/tunnel/fair_queue.hpp"
#include "tests/daemon/tunnel_frames.hpp"

namespace rldp::daemon {
namespace {

using namespace std::chrono_literals;

/// Programs that send into a queue which a link of 1 Mbit/s drains.
class TunnelQueue : public testing::Test {
 protected:
  struct Program {
    IpSample sample;
    Duration period;
    bool new_socket_each_time = false;
  };
  struct Tally {
    std::size_t frames = 0;
    std::size_t high = 0;
    Duration longest_wait{};
    Duration last_wait{};
    std::map<FlowPlace, std::size_t> frames_of;
  };

  /// Programs are told apart by the id in their samples, which each frame ends in.
  void run(std::vector<Program> programs, Duration span) {
    for (Duration time{}; time < span; time += 1ms, now += 1ms) {
      for (Program& program : programs) {
        if (time % program.period != 0ms) continue;
        if (program.new_socket_each_time) ++program.sample.source_port;
        queue.push(program.sample.datagram(now), now);
      }
      queue.offer([this](const FairQueue::Offer& offer) { return take(offer); }, now);
    }
  }

  bool take(const FairQueue::Offer& offer) {
    if (now < free_at) return false;
    free_at = now + 8us * static_cast<int>(offer.frame.size());
    Tally& tally = tallies[offer.frame.back()];
    ++tally.frames;
    ++tally.frames_of[offer.place];
    tally.high += offer.priority == Priority::high;
    tally.last_wait = offer.waited;
    tally.longest_wait = std::max(tally.longest_wait, offer.waited);
    return true;
  }

  Counts counts;
  FairQueue queue{std::nullopt, counts};
  Time now = tunnel_epoch;
  Time free_at = now;
  std::map<int, Tally> tallies;
};

TEST_F(TunnelQueue, SparseFlowsPassOneThatOverfillsWhoseWaitStaysShort) {
  run({{{.port = 1, .id = 1, .bytes = 1200}, 6ms},
       {{.port = 2, .id = 2}, 100ms},
       {{.port = 3, .id = 3, .bytes = 1000}, 100ms}},
      8s);
  for (const int sparse : {2, 3}) {
    EXPECT_EQ(tallies[sparse].frames, 80U);
    EXPECT_LE(tallies[sparse].longest_wait, 25ms);
  }
  const Tally& bulk = tallies[1];
  EXPECT_GT(bulk.frames, 680U) << "it gets the rest";
  EXPECT_LE(bulk.last_wait, 110ms);
  EXPECT_LE(bulk.high, 1U);
  EXPECT_EQ(bulk.frames_of.rbegin()->first.datagram + 1, bulk.frames) << "drops leave no holes";
  EXPECT_EQ(bulk.frames + counts.tunnel_packets_overflowed + queue.waiting_frames(), 1334U);
}

TEST_F(TunnelQueue, BulkFlowsShareEquallyWhateverTheyOffer) {
  run({{{.port = 1, .id = 1, .bytes = 1200}, 2ms}, {{.port = 2, .id = 2, .bytes = 1200}, 10ms}},
      2s);
  EXPECT_NEAR(static_cast<double>(tallies[1].frames), static_cast<double>(tallies[2].frames), 2);
}

TEST_F(TunnelQueue, ABurstLosesNothingThoughMoreFollowsIt) {
  run({{{.bytes = 1200}, 1ms}}, 1s);
  run({{{.bytes = 1200}, 50ms}}, 13s);
  EXPECT_EQ(tallies[0].frames, 1260U);
}

TEST_F(TunnelQueue, DatagramsAreDroppedWholeAndDoNotHoldUpOthers) {
  run({{{.port = 1, .id = 1, .bytes = 30000}, 125ms}, {{.port = 2, .id = 2}, 100ms}}, 6s);
  run({}, 2s);
  EXPECT_GT(counts.tunnel_packets_overflowed, 0U);
  EXPECT_THAT(tallies[1].frames_of, testing::Each(testing::Pair(testing::_, 25U)));
  EXPECT_LE(tallies[2].longest_wait, 12ms);
}

TEST_F(TunnelQueue, OnlyAModestStreamIsLive) {
  run({{{.port = 1, .id = 1, .bytes = 180}, 20ms},
       {{.port = 2, .id = 2, .bytes = 180}, 2ms},
       {{.dscp = 8, .port = 3, .id = 3}, 1s}},
      2s);
  run({}, 2s);
  EXPECT_EQ(tallies[1].high, 100U);
  EXPECT_LT(tallies[2].high, 100U) << "of 1,000";
  EXPECT_EQ(tallies[3].frames, 2U);
  EXPECT_EQ(tallies[3].high, 0U);
}

TEST_F(TunnelQueue, ASocketForEachDatagramGainsNoPriorityAndStarvesNoOne) {
  run({{{.port = 1, .id = 1, .bytes = 1200}, 5ms, true}, {{.port = 2, .id = 2}, 100ms}}, 2s);
  EXPECT_LE(tallies[1].high, 1U);
  EXPECT_EQ(tallies[2].frames, 20U);
  EXPECT_LE(tallies[2].longest_wait, 12ms);
}

TEST_F(TunnelQueue, AMarkedFlowGoesFirst) {
  run({{{.port = 1, .id = 1, .bytes = 1200}, 5ms},
       {{.dscp = 46, .port = 2, .id = 2, .bytes = 1200}, 16ms}},
      2s);
  EXPECT_EQ(tallies[2].high, 125U);
}

TEST_F(TunnelQueue, ItIsBoundedAtTheLongestFlowsCost) {
  free_at = never;
  queue.push(IpSample{.port = 2, .id = 2}.datagram(now), now);
  run({{{.id = 1}, 1ms}}, 2500ms);
  EXPECT_EQ(queue.waiting_frames(), FairQueue::max_frames);
  free_at = now;
  run({}, 1ms);
  EXPECT_EQ(tallies[2].frames, 1U);
}

TEST_F(TunnelQueue, AShortFrameGoesWhenThereIsNoRoomForALongOne) {
  queue.push(IpSample{.dscp = 46, .port = 1, .bytes = 1200}.datagram(now), now);
  queue.push(IpSample{.port = 2}.datagram(now), now);
  const auto short_only = [](const FairQueue::Offer& offer) { return offer.frame.size() < 500; };
  EXPECT_TRUE(queue.offer(short_only, now));
  EXPECT_FALSE(queue.offer(short_only, now));
  EXPECT_EQ(queue.waiting_frames(), 1U);
}

}  // namespace
}  // namespace rldp::daemon
