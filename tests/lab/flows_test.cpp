#include <gmock/gmock.h>

#include <numeric>

#include "emulation/media/media.hpp"
#include "emulation/media/trial/trial.hpp"
#include "protocol/link/airtime.hpp"
#include "tests/lab/reading.hpp"

namespace rldp::lab {
namespace {

using namespace std::chrono_literals;

const std::string two_flows = R"({
  "layout": {"kind": "chain", "nodes": 3}, "duration": 4, "drain": 2,
  "traffic": [
    {"name": "voice", "from": [0], "rate": 10, "bytes": 100, "deadline": 0.1, "lifetime_ms": 100,
     "priority": "high"},
    {"name": "file", "from": [2], "count": 2, "bytes": 900, "deadline": 3, "priority": "low"}]})";

RunResult simulated(const Scenario& scenario, const std::string& algorithm,
                    const std::string& follow = "") {
  return run_task({{scenario, algorithm, 1, follow}});
}

TEST(LabFlows, AreReadWithTheirOptionsAndSurviveWriting) {
  const Scenario scenario = scenario_in(two_flows);
  ASSERT_EQ(scenario.flows.size(), 2);
  EXPECT_EQ(scenario.flows[0].options, (MessageOptions{100ms, Priority::high}));
  EXPECT_EQ(scenario.flows[1].options, MessageOptions{.priority = Priority::low});
  EXPECT_EQ(scenario.deadline_of(scenario.flows[1]), 3s);
  EXPECT_EQ(scenario_json(scenario_in(scenario_json(scenario))), scenario_json(scenario));
}

TEST(LabFlows, AreEachHeldToTheirOwnDeadline) {
  const Job job{scenario_in(two_flows)};
  Trial trial(job);
  const auto& messages = trial.traffic().messages();
  for (MessageIndex message = 0; message < messages.size(); ++message) {
    trial.sent(message, messages[message].at);
    trial.delivered(1, trial.traffic().payload(message), messages[message].at + 200ms);
  }
  const RunResult result = trial.finish({});
  EXPECT_EQ(result.flows[0].pairs, 80);
  EXPECT_EQ(result.flows[0].pairs_delivered, 0);
  EXPECT_EQ(result.flows[0].curve.back(), 40);
  EXPECT_EQ(result.flows[1].pairs, 4);
  EXPECT_EQ(result.flows[1].pairs_delivered, 2);
  EXPECT_EQ(result.pairs, 84);
}

TEST(LabFlows, ALatestValueStandsForThoseThatItReplaces) {
  const Job job{scenario_in(R"({"layout": {"kind": "chain", "nodes": 2}, "duration": 4,
    "traffic": {"from": [0], "latest": true, "deadline": 1.5}})")};
  EXPECT_TRUE(scenario_in(scenario_json(job.scenario)).flows[0].options.latest);
  Trial trial(job);
  const auto& messages = trial.traffic().messages();
  for (MessageIndex message = 0; message < 4; ++message) trial.sent(message, messages[message].at);
  trial.delivered(1, trial.traffic().payload(2), messages[2].at);
  const RunResult result = trial.finish({});
  EXPECT_EQ(result.pairs_delivered, 2) << "the first was out of date for too long";
  EXPECT_NEAR(result.delay_max, 1, 1e-5);
}

TEST(LabFlows, KeepTheirSourcesWithoutTheOthers) {
  Scenario mixed = *find_scenario("mixed");
  const NodeIndex among_others = Traffic(mixed, 5).sources().back();
  keep_flows(mixed, {"file"});
  EXPECT_THAT(Traffic(mixed, 5).sources(), testing::ElementsAre(among_others));
}

/// When one source offers its messages, in seconds into traffic that lasts for 4.
std::vector<double> times_of(const std::string& keys, const std::string& scenario_keys = "") {
  const Scenario scenario = scenario_in(R"({"base": "chain", "duration": 4, )" + scenario_keys +
                                        R"("traffic": {"together": true, )" + keys + "}}");
  validate(scenario);
  const Scenario written = scenario_in(scenario_json(scenario));
  const Traffic traffic(written, 1);
  std::vector<double> times;
  for (const PlannedMessage& message : traffic.messages()) {
    times.push_back(to_seconds(message.at - Time{scenario.lead_in()}));
  }
  return times;
}

TEST(LabFlows, StartLate) {
  using testing::ElementsAre;
  EXPECT_THAT(times_of(R"("rate": 1, "start_after": 1.5)"), ElementsAre(1.5, 2.5, 3.5));
  EXPECT_THAT(times_of(R"("count": 2, "start_after": 3)"), ElementsAre(3, 3));
  EXPECT_THAT(times_of(R"("rate": 1, "start_after": 3)", R"("surge": 9,)"), ElementsAre(3));
}

TEST(LabFlows, ComeInBurstsAtTheSameMeanRate) {
  using testing::ElementsAre;
  EXPECT_THAT(times_of(R"("rate": 1.5, "burst_messages": 3)"), ElementsAre(0, 0, 0, 2, 2, 2));
  EXPECT_THAT(times_of(R"("rate": 1.5, "burst_messages": 3, "burst_rate": 4)"),
              ElementsAre(0, 0.25, 0.5, 2, 2.25, 2.5));
  EXPECT_THAT(times_of(R"("rate": 2, "burst_messages": 2, "count": 3, "start_after": 1)"),
              ElementsAre(1, 1, 2));
}

TEST(LabFlows, RefuseTimingThatCannotBeKept) {
  for (const auto& [keys, cure] : std::vector<std::pair<std::string, std::string>>{
           {R"("start_after": 4)", "lower start_after"},
           {R"("count": 3, "rate": 1, "start_after": 2)", "outlasts the duration"},
           {R"("count": 9, "burst_messages": 3)", "give it a 'rate'"},
           {R"("rate": 5, "burst_messages": 3, "burst_rate": 2)", "below its mean rate"},
           {R"("burst_messages": 2000000)", "at most 2 million messages"}}) {
    EXPECT_THAT([&given = keys] { times_of(given); },
                testing::ThrowsMessage<std::runtime_error>(testing::HasSubstr(cure)));
  }
}

TEST(LabFlows, WhatAFullAirCannotTakeInTimeCountsAgainstWhatWasOffered) {
  Scenario scenario = scenario_in(two_flows);
  keep_flows(scenario, {"voice"});
  scenario.flows[0].rate = 500;
  scenario.bits_per_second = 1e5;
  const RunResult result = simulated(scenario, "reliable");
  EXPECT_EQ(result.messages + result.refused, 2000);
  EXPECT_EQ(result.pairs + result.pairs_refused, 4000);
  EXPECT_LT(result.pairs_delivered, 1000);
  EXPECT_EQ(result.wrong + result.repeated, 0);
}

TEST(LabFlows, AStallShowsInTheTimeLine) {
  Scenario scenario = scenario_in(two_flows);
  scenario.flows = {{.from = {0}, .rate = 25}};
  const Job job{scenario};
  Trial trial(job);
  const auto& messages = trial.traffic().messages();
  for (MessageIndex message = 0; message < messages.size(); ++message) {
    trial.sent(message, messages[message].at);
    trial.delivered(1, trial.traffic().payload(message),
                    messages[message].at + (message == 60 ? 2s : 0s));
  }
  const FlowResult flow = trial.finish({}).flows[0];
  EXPECT_EQ(flow.slowest[60], 2);
  EXPECT_EQ(std::accumulate(flow.slowest.begin(), flow.slowest.end(), 0.0), 2);
  EXPECT_EQ(flow.worst_message, 60);
}

TEST(LabAirtime, FollowsFromRateAndLengthWhereItIsNotMeasured) {
  Scenario scenario = scenario_in(two_flows);
  scenario.flows = {{.from = {0}, .rate = 50}};
  const RunResult result = simulated(scenario, "flood");
  const Stats& sent = result.counters;
  const double frame = to_seconds(airtime(sent.bytes_sent / sent.frames_sent, 2e6));
  EXPECT_NEAR(result.airtime, 3 * 200 * frame, 0.03);
  EXPECT_GT(result.airtime, 3 * 200 * frame) << "hellos count";
  EXPECT_NEAR(result.air_busy, 3 * 50 * frame, 0.01) << "the middle node hears all three";
}

TEST(LabFollow, TellsWhoLostAMessageThatNoOneMends) {
  Scenario chain = *find_scenario("chain");
  chain.duration = 4s;
  const Story story = simulated(chain, "flood", "worst").story.value_or(Story{});
  ASSERT_EQ(story.frames.size(), 1);
  EXPECT_EQ(story.frames[0].role, "sent");
  EXPECT_THAT(story.frames[0].lost_by, testing::ElementsAre(1));
  EXPECT_LT(story.delivered_at[1], 0);
}

TEST(LabFollow, AccountsForEveryDeliveryOfTheSlowestMessageAndChangesNothing) {
  Scenario chain = *find_scenario("chain");
  chain.duration = 4s;
  const RunResult result = simulated(chain, "reliable", "worst");
  EXPECT_EQ(result.counters.bytes_sent, simulated(chain, "reliable").counters.bytes_sent);
  const Story story = result.story.value_or(Story{});
  ASSERT_EQ(story.delivered_at.size(), 6);
  EXPECT_NEAR(story.delivered_at[5], result.delay_max, 1e-5);
  for (NodeIndex node = 1; node < 6; ++node) {
    const auto heard = testing::Field(&StoryFrame::heard_by, testing::Contains(node));
    EXPECT_THAT(story.frames, testing::Contains(heard)) << node;
  }
  EXPECT_THAT(story.frames, testing::Contains(testing::Field(&StoryFrame::role, "mended")));
}

}  // namespace
}  // namespace rldp::lab
