#include <gmock/gmock.h>

#include "emulation/media/media.hpp"
#include "emulation/media/trial/trial.hpp"
#include "emulation/scenario/drawn.hpp"
#include "tests/lab/reading.hpp"

namespace rldp::lab {
namespace {

using testing::HasSubstr;

/// Node 0 of a chain of five sends four messages.
Scenario chain_with(const std::string& flow_keys, const std::string& scenario_keys = "") {
  return scenario_in(R"({"layout": {"kind": "chain", "nodes": 5}, "duration": 4, "drain": 6, )" +
                     scenario_keys + R"("traffic": {"from": [0], )" + flow_keys + "}}");
}

RunResult run_chain(const Scenario& scenario, const std::string& algorithm = "reliable") {
  return run_task({{scenario, algorithm}});
}

TEST(LabAudiences, SurviveWriting) {
  const Scenario scenario = scenario_in(R"({"base": "chain", "catch_up": 90,
    "udp_links": [{"from": 0, "to": 5, "loss": 0.05, "delay_ms": 150, "mtu": 1280}],
    "traffic": [{"to": [2, 3], "receipts": true, "durable": true},
                {"listeners": [4], "only_subscribers": true}]})");
  const Scenario again = scenario_in(scenario_json(scenario));
  EXPECT_THAT(again.flows[0].to, testing::ElementsAre(2, 3));
  EXPECT_EQ(again.flows[0].options, (MessageOptions{.receipts = true, .durable = true}));
  EXPECT_THAT(again.flows[1].listeners, testing::ElementsAre(4));
  EXPECT_TRUE(again.flows[1].only_subscribers);
  EXPECT_EQ(again.catch_up, std::chrono::seconds(90));
  EXPECT_THAT(again.udp_links,
              testing::ElementsAre(testing::FieldsAre(0, 5, 0.05, from_seconds(0.15), 1280)));
}

TEST(LabAudiences, ThatMakeNoSenseAreRefusedWithTheCure) {
  for (const auto& [keys, cure] : std::vector<std::pair<std::string, std::string>>{
           {R"("only_subscribers": true)", "give them as 'listeners'"},
           {R"("to": [1], "listeners": [2])", "not both"},
           {R"("to": [9])", "has no node '9'"},
           {R"("to": [1], "latest": true)", "leave one out"},
           {R"("count": 1, "bytes": 9000000)", "make a larger file 'durable'"}}) {
    EXPECT_THAT([&given = keys] { validate(chain_with(given)); },
                testing::ThrowsMessage<std::runtime_error>(HasSubstr(cure)));
  }
}

TEST(LabAudiences, AloneAreCountedAndWhatStraysOrIsFalselyConfirmedIsWrong) {
  const Job job{chain_with(R"("to": [2, 3], "receipts": true)")};
  Trial trial(job);
  const Time at = trial.traffic().messages()[0].at;
  trial.sent(0, at);
  trial.delivered(2, trial.traffic().payload(0), at);
  trial.confirmed_in_order(0, 2);
  trial.confirmed_in_order(0, 2);
  const RunResult result = trial.finish({});
  EXPECT_EQ(result.pairs, 2);
  EXPECT_EQ(result.pairs_delivered, 1);
  EXPECT_EQ(result.receipts_asked, 2);
  EXPECT_EQ(result.receipts, 1);
  EXPECT_EQ(result.left_out(result), 0);
  EXPECT_EQ(result.wrong, 0);
  trial.delivered(1, trial.traffic().payload(0), at);
  trial.confirmed_in_order(0, 3);
  EXPECT_EQ(trial.finish({}).wrong, 2);
}

TEST(LabAudiences, GetTheirMessagesAndConfirmThemForLessAir) {
  const RunResult to_all = run_chain(chain_with(R"("listeners": [1], "receipts": true)"));
  for (const std::string keys : {R"("to": [1])", R"("listeners": [1], "only_subscribers": true)"}) {
    const RunResult result = run_chain(chain_with(keys + R"(, "receipts": true)"));
    EXPECT_EQ(result.pairs, 4) << keys;
    EXPECT_EQ(result.pairs_delivered, 4) << keys;
    EXPECT_EQ(result.receipts, 4) << keys;
    EXPECT_EQ(result.wrong + result.repeated, 0) << keys;
    EXPECT_LT(result.counters.bytes_sent, to_all.counters.bytes_sent) << keys;
  }
}

TEST(LabAudiences, AreCountedAlikeWhereAModeSendsToAll) {
  const RunResult result = run_chain(chain_with(R"("to": [1], "receipts": true)"), "flood");
  EXPECT_EQ(result.pairs_delivered, 4);
  EXPECT_EQ(result.receipts_asked + result.wrong, 0);
  EXPECT_THAT(result.warnings, testing::Contains(HasSubstr("Only reliable has audiences")));
}

TEST(LabKeeping, ADurableMessageCountsForNodesWithNoPathAndOutlivesItsSourcesRestart) {
  const std::string events = R"("catch_up": 1, "deadline": 30, "events": [
    {"at": 0, "action": "split", "nodes": [0]}, {"at": 10, "action": "restart", "nodes": [0]},
    {"at": 14, "action": "join"}],)";
  EXPECT_EQ(run_chain(chain_with(R"("bytes": 3000)", events)).pairs, 0);
  Scenario scenario = chain_with(R"("bytes": 3000, "durable": true)", events);
  scenario.drain = std::chrono::seconds(30);
  const RunResult result = run_chain(scenario);
  EXPECT_EQ(result.pairs, 16);
  EXPECT_EQ(result.pairs_delivered, 16);
  EXPECT_EQ(result.wrong + result.repeated, 0);
}

TEST(LabKeeping, AFileHasArrivedOnceAllOfItsPiecesHave) {
  const Job job{chain_with(R"("count": 1, "bytes": 9000000, "durable": true)")};
  Trial trial(job);
  const PlannedMessage& file = trial.traffic().messages()[0];
  ASSERT_EQ(file.pieces(), 35);
  trial.sent(0, file.at);
  for (std::size_t piece = 0; piece < 35; ++piece) {
    trial.delivered_piece(1, trial.traffic().payload(FilePiece{0, piece}), file.at);
    trial.delivered_piece(2, trial.traffic().payload(FilePiece{0, piece % 34}), file.at);
  }
  Bytes damaged = trial.traffic().payload(FilePiece{0, 34});
  damaged.back() ^= 1;
  trial.delivered_piece(2, damaged, file.at);
  const RunResult result = trial.finish({});
  EXPECT_THAT(result.node_delivered, testing::ElementsAre(0, 1, 0, 0, 0));
  EXPECT_EQ(result.wrong, 1);
}

TEST(LabUdpLinks, JoinWhatASplitPartsAndTakeTheirTime) {
  const RunResult result = run_chain(chain_with(R"("bytes": 1300)", R"(
    "events": [{"at": 0, "action": "split", "nodes": [0]}],
    "udp_links": [{"from": 0, "to": 4, "delay_ms": 200, "mtu": 1280}],)"));
  EXPECT_EQ(result.pairs, 16);
  EXPECT_EQ(result.pairs_delivered, 16);
  EXPECT_GT(result.delay_p50, 0.2);
}

TEST(LabUdpLinks, CarryTwiceOnlyWhatCouldNotBeAskedForInTime) {
  const auto run_with = [](const std::string& options) {
    return run_chain(scenario_in(R"({"layout": {"kind": "chain", "nodes": 2}, "duration": 400,
      "events": [{"at": 0, "action": "split", "nodes": [0]}],
      "udp_links": [{"from": 0, "to": 1, "loss": 0.05, "delay_ms": 200}],
      "traffic": {"from": [0], "rate": 2, "bytes": 500, )" +
                                 options + "}}"));
  };
  const RunResult hurried = run_with(R"("lifetime_ms": 400, "deadline": 0.4)");
  EXPECT_GT(hurried.pairs_delivered, hurried.pairs * 99 / 100);
  const RunResult patient = run_with(R"("lifetime_ms": 5000)");
  EXPECT_EQ(patient.pairs_delivered, patient.pairs);
  EXPECT_LT(patient.counters.repairs_sent, patient.pairs / 4);
}

TEST(LabDrawn, AudiencesAndFarPartsAreAllThatSetsTheirFamiliesApart) {
  for (std::uint64_t seed = 1; seed <= 50; ++seed) {
    Scenario ordinary = draw_scenario(Family::ordinary, seed);
    Scenario addressed = draw_scenario(Family::audiences, seed);
    Scenario far = draw_scenario(Family::far, seed);
    validate(addressed);
    validate(far);
    for (Flow& flow : addressed.flows) {
      EXPECT_NE(flow.to.empty(), flow.listeners.empty()) << seed;
      flow.to = flow.listeners = {};
      flow.only_subscribers = flow.options.receipts = false;
    }
    const UdpLink link = far.udp_links.at(0);
    EXPECT_THAT(far.events.at(0).nodes, testing::Contains(link.to));
    EXPECT_THAT(far.events.at(0).nodes, testing::Not(testing::Contains(link.from)));
    for (Flow& flow : far.flows) {
      flow.deadline = far.deadline_of(flow) - link.delay;
      if (flow.options.lifetime) *flow.options.lifetime -= link.delay;
    }
    far.udp_links.clear();
    far.events.clear();
    ordinary.name = addressed.name = far.name;
    EXPECT_EQ(scenario_json(addressed), scenario_json(ordinary));
    EXPECT_EQ(scenario_json(far), scenario_json(ordinary));
  }
}

}  // namespace
}  // namespace rldp::lab
