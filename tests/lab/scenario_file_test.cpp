#include <fmt/format.h>

#include "tests/lab/reading.hpp"

namespace rldp::lab {
namespace {

using namespace std::chrono_literals;

TEST(LabScenarioFile, ReadsEveryPart) {
  const Scenario scenario = scenario_in(R"({
    "name": "ring", // Comments are allowed.
    "layout": {"kind": "grid", "columns": 3, "rows": 2},
    "loss": 0.1, "burst": 4, "delay_ms": 2.5, "link_mbps": 1, "duration": 12,
    "links": [{"from": 0, "to": "1", "loss": 0.9, "one_way": true}, {"from": 1, "to": 2, "delay_ms": 7}],
    "traffic": {"from": [5], "rate": 3, "bytes": [16, 1400], "together": true},
    "events": [{"at": 8, "action": "restart", "nodes": [4]}, {"at": 9, "action": "join"}]})");
  EXPECT_EQ(node_count(scenario.layout), 6);
  EXPECT_EQ(scenario.link, (LinkModel{.loss = 0.1, .burst = 4, .delay = 2500us}));
  EXPECT_EQ(scenario.bits_per_second, 1e6);
  EXPECT_EQ(scenario.length(), 27s);
  ASSERT_EQ(scenario.links.size(), 3);
  EXPECT_EQ(scenario.links[0].loss, 0.9);
  EXPECT_EQ(scenario.links[2].from, 2);
  EXPECT_EQ(scenario.links[2].delay, 7ms);
  EXPECT_THAT(scenario.flows[0].from, testing::ElementsAre(5));
  EXPECT_EQ(scenario.flows[0].max_bytes, 1400);
  ASSERT_EQ(scenario.events.size(), 2);
  EXPECT_EQ(scenario.events[0].action, Action::restart);
  EXPECT_EQ(scenario_json(scenario_in(scenario_json(scenario))), scenario_json(scenario));
}

TEST(LabScenarioFile, BuiltInsServeAsBasesAndSurviveWriting) {
  for (const BuiltIn& built_in : built_in_scenarios()) {
    const std::string based =
        fmt::format(R"({{"base":"{0}","name":"{0}"}})", built_in.scenario.name);
    const std::string written = scenario_json(built_in.scenario);
    EXPECT_EQ(scenario_json(scenario_in(based)), written);
    EXPECT_EQ(scenario_json(scenario_in(written)), written);
  }
}

TEST(LabScenarioFile, MistakesGetTheirLine) {
  const auto with = [](const std::string& part) {
    return complaint_about("{\"base\": \"chain\",\n" + part + "\n}");
  };
  EXPECT_THAT(with(R"("los": 0.2)"), points_to(2, "'los' is not a key"));
  EXPECT_THAT(with(R"("loss": 20)"), points_to(2, "from 0 to 1"));
  EXPECT_THAT(with(R"("loss": "20%")"), points_to(2, "must be a number"));
  EXPECT_THAT(with(R"("loss": 0, "Loss": 1)"), points_to(2, "twice"));
  EXPECT_THAT(with(R"("loss": null)"), points_to(2, "is null"));
  EXPECT_THAT(with(R"("version": 2)"), points_to(2, "version 1"));
  EXPECT_THAT(with(R"("traffic": {"from": [6]})"), points_to(2, "no node '6'"));
  EXPECT_THAT(with(R"("layout": {"kind": "ring"})"), points_to(2, "chain, grid"));
  EXPECT_THAT(with(R"("events": [{"at": 1, "action": "stop"}])"), points_to(2, "lacks 'nodes'"));
  EXPECT_THAT(with(R"("radio": "wifi")"), points_to(2, "paper, ofdm or pi"));
  EXPECT_THAT(with(R"("traffic": [{"priority": "urgent"}])"), points_to(2, "high, normal or low"));
  EXPECT_THAT(with(R"("traffic": [{"lifetime_ms": -1}])"), points_to(2, "or none"));
  EXPECT_THAT(with(R"("traffic": [])"), points_to(2, "no flow"));
  EXPECT_THAT(with(R"("loss": 0.1 "burst": 2)"), points_to(2, "missing comma"));
}

TEST(LabScenarioFile, TypedByHandItReadsAsTheCleanOne) {
  const std::string clean = scenario_json(scenario_in(R"({
    "layout": {"kind": "chain", "nodes": 4}, "radio": "ofdm", "link_mbps": "auto", "loss": 0.1,
    "traffic": [{"name": "it's “on”", "from": [1], "lifetime_ms": 80, "priority": "high"}]})"));
  EXPECT_EQ(scenario_json(scenario_in(R"({
    Layout: {'kind': Chain, nodes: "4",},  # four in a row
    “radio”: “OFDM”, "link-mbps": auto, " loss ": " .1 ",
    traffic: [{name: "it's “on”", from: [" 1"], "lifetime ms": 80, priority: " High "},],
  })")),
            clean);
}

TEST(LabScenarioFile, NetJsonLinksTakeTheQualityOfEachDirection) {
  for (const std::string head : {R"({"type": " NetworkGraph ",)", R"({"metric": "etx",)"}) {
    const Scenario scenario = scenario_in(head + R"("links": [
      {"source": "a", "target": "b", "cost": 1, "properties": {"lq": 0.5, "nlq": 0.75}}]})");
    const auto& links = std::get<Graph>(scenario.layout).links;
    ASSERT_EQ(links.size(), 2);
    for (const LinkSetting& link : links) EXPECT_EQ(link.loss, link.from == 0 ? 0.25 : 0.5);
  }
}

}  // namespace
}  // namespace rldp::lab
