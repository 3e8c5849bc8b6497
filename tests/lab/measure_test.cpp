#include <gmock/gmock.h>

#include "emulation/media/trial/trial.hpp"

namespace rldp::lab {
namespace {

using namespace std::chrono_literals;

/// Node 0 sends to 1, 2 and 3. Node 4 is cut off.
class LabMeasure : public testing::Test {
 protected:
  static Job make_job() {
    Scenario scenario{.layout = Grid{.columns = 5}, .flows = {{.from = {0}}}};
    scenario.events = {{0s, Action::split, {4}}};
    return {scenario};
  }

  LabMeasure() { trial.sent(0, sent_at); }
  void deliver(NodeIndex node, Duration delay) { trial.delivered(node, payload, sent_at + delay); }

  const Job job = make_job();
  Trial trial{job};
  const Time sent_at{5s};
  Bytes payload = trial.traffic().payload(0);
};

TEST_F(LabMeasure, CountsOnlyNodesWithAPathAndDeliveriesInTime) {
  deliver(0, 0s);
  deliver(1, 1s);
  deliver(2, 10s);
  deliver(3, 10s + 1us);
  deliver(4, 1s);
  const RunResult result = trial.finish({});
  EXPECT_EQ(result.pairs, 3);
  EXPECT_EQ(result.pairs_delivered, 2);
  EXPECT_EQ(result.pairs_within_2s, 1);
  EXPECT_EQ(result.delay_p50, 1);
  EXPECT_EQ(result.delay_p99, 10);
  EXPECT_THAT(result.node_delivered, testing::ElementsAre(0, 1, 1, 0, 0));
  EXPECT_EQ(result.wrong + result.repeated, 0);
}

TEST_F(LabMeasure, CatchesChangedShortenedAndUnsentMessages) {
  trial.delivered(1, ByteView(payload).first(255), sent_at);
  trial.delivered(1, trial.traffic().payload(1), sent_at);
  payload[200] ^= 1;
  deliver(1, 1s);
  EXPECT_EQ(trial.finish({}).wrong, 3);
  EXPECT_EQ(trial.finish({}).pairs_delivered, 0);
}

TEST_F(LabMeasure, ARepeatIsAFaultOnlyWithinOneLife) {
  deliver(1, 1s);
  deliver(1, 2s);
  trial.restarted(1);
  deliver(1, 3s);
  EXPECT_EQ(trial.finish({}).repeated, 1);
  EXPECT_EQ(trial.finish({}).pairs_delivered, 1);
}

TEST_F(LabMeasure, FramesLeaveOutHellosAndShowTheWarmUpApart) {
  trial.end_warm_up({.frames_sent = 4, .hellos_sent = 20});
  const RunResult result = trial.finish({.frames_sent = 11, .hellos_sent = 50});
  EXPECT_EQ(result.frames_per_message(), 7);
  EXPECT_EQ(result.counters.hellos_sent, 30);
  EXPECT_EQ(result.warm_up_frames, 4);
}

}  // namespace
}  // namespace rldp::lab
