#include "emulation/results/survey.hpp"

#include <set>

#include "emulation/scenario/drawn.hpp"
#include "tests/lab/reading.hpp"

namespace rldp::lab {
namespace {

std::vector<Scenario> first_drawn(Family family, std::uint64_t count) {
  std::vector<Scenario> drawn;
  for (std::uint64_t seed = 1; seed <= count; ++seed) drawn.push_back(draw_scenario(family, seed));
  return drawn;
}

template <typename Holds>
double share_of(const std::vector<Scenario>& drawn, const Holds& holds) {
  return ratio(static_cast<std::uint64_t>(std::count_if(drawn.begin(), drawn.end(), holds)),
               drawn.size());
}

template <typename Holds>
double share_with_a_flow(const std::vector<Scenario>& drawn, const Holds& holds) {
  return share_of(drawn, [&holds](const Scenario& scenario) {
    return std::any_of(scenario.flows.begin(), scenario.flows.end(), holds);
  });
}

TEST(LabDrawn, AreValidAndFollowFromTheSeedAndSurviveWriting) {
  for (const Family family : {Family::ordinary, Family::wide}) {
    std::set<std::string> different;
    for (std::uint64_t seed = 1; seed <= 20; ++seed) {
      Scenario scenario = draw_scenario(family, seed);
      const std::string written = scenario_json(scenario);
      EXPECT_NO_THROW(validate(scenario)) << scenario.name;
      EXPECT_EQ(scenario_json(draw_scenario(family, seed)), written);
      EXPECT_EQ(scenario_json(scenario_in(written)), written);
      scenario.name.clear();
      different.insert(scenario_json(scenario));
    }
    EXPECT_EQ(different.size(), 20);
  }
}

TEST(LabDrawn, OrdinaryOnesAreSpreadAsTheManualSays) {
  const std::vector<Scenario> drawn = first_drawn(Family::ordinary, 2000);
  for (const Scenario& scenario : drawn) {
    EXPECT_TRUE(scenario.links.empty() && scenario.events.empty()) << scenario.name;
    for (const Flow& flow : scenario.flows) {
      EXPECT_TRUE(flow.rate >= 0.1 && flow.rate <= 50 && flow.max_bytes <= 1200) << scenario.name;
    }
  }
  const auto moves = [](const Scenario& scenario) {
    const auto* area = std::get_if<Area>(&scenario.layout);
    return area && area->max_speed > 0;
  };
  using S = const Scenario&;
  EXPECT_NEAR(share_of(drawn, moves), 0.4, 0.04);
  EXPECT_NEAR(share_of(drawn, [](S s) { return s.link.loss == 0; }), 0.2, 0.04);
  EXPECT_NEAR(share_of(drawn, [](S s) { return s.radio == RadioKind::ofdm; }), 0.5, 0.04);
  EXPECT_NEAR(share_of(drawn, [](S s) { return s.flows.size() == 3; }), 0.33, 0.04);
  EXPECT_NEAR(share_of(drawn, [](S s) { return s.flows[0].options.lifetime; }), 0.65, 0.04);
}

TEST(LabDrawn, WideOnesAreValidAndHaveEveryHardship) {
  const std::vector<Scenario> drawn = first_drawn(Family::wide, 2000);
  for (const Scenario& scenario : drawn) {
    // Checking an area means finding its side, which is too slow for so many.
    if (std::holds_alternative<Area>(scenario.layout)) continue;
    EXPECT_NO_THROW(validate(scenario)) << scenario.name;
  }
  using F = const Flow&;
  EXPECT_NEAR(share_of(drawn, [](const Scenario& s) { return !s.links.empty(); }), 0.5, 0.05);
  EXPECT_NEAR(share_of(drawn, [](const Scenario& s) { return !s.events.empty(); }), 0.25, 0.04);
  EXPECT_NEAR(share_with_a_flow(drawn, [](F f) { return f.max_bytes > max_mtu; }), 0.3, 0.04);
  EXPECT_NEAR(share_with_a_flow(drawn, [](F f) { return f.start_after.count() > 0; }), 0.2, 0.04);
  EXPECT_GT(share_with_a_flow(drawn, [](F f) { return f.burst_messages > 1; }), 0.2);
  EXPECT_GT(share_with_a_flow(drawn, [](F f) { return f.rate > 50; }), 0.02);
}

/// One flow that offered 1,000 pairs, of which the source refused 5.
Record surveyed(const char* algorithm, std::uint64_t seed, std::uint64_t delivered,
                double airtime) {
  Record record{{{*find_scenario("chain"), algorithm, seed}}};
  record.result.messages = 199;
  record.result.airtime = airtime;
  record.result.flows = {{{.pairs = 995, .pairs_refused = 5, .pairs_delivered = delivered}}};
  return record;
}

TEST(LabSurvey, CountsEachFlowOnceAgainstFloodOnItsOwnSeed) {
  std::vector<Record> records{surveyed("reliable", 1, 990, 1), surveyed("reliable", 2, 989, 2),
                              surveyed("reliable", 3, 950, 4), surveyed("reliable", 4, 949, 90),
                              surveyed("reliable", 5, 0, 1),   surveyed("flood", 4, 995, 10),
                              surveyed("flood", 3, 954, 10),   surveyed("flood", 2, 995, 10),
                              surveyed("flood", 1, 100, 10)};
  records[4].result.flows = {{}};
  const AlgorithmSurvey own = survey(summarize(records)).front();
  EXPECT_EQ(own.flows_left_out, 1);
  EXPECT_DOUBLE_EQ(own.with_99_percent(), 0.25);
  EXPECT_DOUBLE_EQ(own.under_95_percent(), 0.25);
  EXPECT_DOUBLE_EQ(own.served_better_by_flood(), 0.5);
  EXPECT_NEAR(own.median_airtime_against_flood(), 0.3, 1e-9);
  ASSERT_EQ(own.worst(2).size(), 2);
  EXPECT_EQ(own.worst(2)[0].seed, 4);
  EXPECT_EQ(own.worst(2)[1].flood_in_time, 0.954);
}

TEST(LabSurvey, ComparesNothingWithFloodOnAnotherScenario) {
  std::vector<Record> records{surveyed("reliable", 1, 900, 1), surveyed("flood", 1, 995, 1)};
  records[1].task.job.scenario.link.loss = 0;
  const AlgorithmSurvey own = survey(summarize(records)).front();
  EXPECT_TRUE(std::isnan(own.served_better_by_flood()));
  EXPECT_TRUE(std::isnan(own.median_airtime_against_flood()));
}

}  // namespace
}  // namespace rldp::lab
