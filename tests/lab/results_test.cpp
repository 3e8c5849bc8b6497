#include <gmock/gmock.h>

#include <cmath>

#include "emulation/media/media.hpp"
#include "emulation/results/report/plot.hpp"
#include "emulation/results/row_tables.hpp"

namespace rldp::lab {
namespace {

TEST(LabResults, IntervalsFollowStudentsT) {
  const Estimate three = estimate({1, 2, std::nan(""), 3});
  EXPECT_DOUBLE_EQ(three.mean, 2);
  EXPECT_NEAR(three.ci95, 4.303 / std::sqrt(3), 1e-3);
  std::vector<double> twenty(10, -1);
  twenty.resize(20, 1);
  EXPECT_NEAR(estimate(twenty).ci95, 2.093 / std::sqrt(19), 1e-3);
  EXPECT_TRUE(std::isnan(estimate({5}).ci95));
  EXPECT_TRUE(std::isnan(estimate({}).mean));
}

TEST(LabResults, ARecordSurvivesWritingAndRunsAgainTheSame) {
  const Task task{{*find_scenario("chain"), "paper", 7}, "sim", {{"loss", 0.3}}};
  const std::string written = record_json({task, run_task(task)});
  EXPECT_EQ(record_json(parse_record(written)), written);
  EXPECT_EQ(record_json({task, run_task(parse_task(written))}), written);
}

TEST(LabResults, OnlyRunsOfOneScenarioShareARow) {
  const Task task{{*find_scenario("chain"), "flood"}};
  const Record record{task, run_task(task)};
  std::vector<Record> records{record, record, record};
  records[1].task.job.seed = 2;
  records[2].task.job.scenario.link.loss = 0;
  records[2].result.repeated = 1;
  const std::vector<SummaryRow> rows = summarize(records);
  ASSERT_EQ(rows.size(), 2);
  EXPECT_THAT(rows[0].seeds, testing::ElementsAre(1, 2));
  EXPECT_THAT(warnings_of(rows),
              testing::ElementsAre("flood, chain #2, seed 1: 0 wrong and 1 repeated deliveries."));
}

TEST(LabResults, NamesStayTextInTablesAndCsv) {
  const Table table{{"name", "n"}, {{"<b>\"x\",\n", "-1"}, {"=1+1", "2"}, {"\x1b[2J", "3"}}};
  EXPECT_THAT(table_csv(table),
              testing::StartsWith("name,n\r\n\"<b>\"\"x\"\",\n\",-1\r\n'=1+1,2\r\n"));
  EXPECT_THAT(table_text(table), testing::HasSubstr("\\x1b[2J"));
}

TEST(LabResults, LabelsStayTextInPlots) {
  const std::string label = "<b>\"x\" '`echo run`' a_b &amp; >Q0Q";
  for (const auto style : {Plot::Style::marked_lines, Plot::Style::lines, Plot::Style::bars}) {
    const std::string svg = plot_svg({label, label, label, {{label, {{1, 0}, {2, 0}}}}, style});
    EXPECT_THAT(svg, testing::HasSubstr(
                         ">&#60;b&#62;&#34;x&#34; &#39;`echo run`&#39; a_b &#38;amp; &#62;Q0Q<"));
    EXPECT_THAT(svg, testing::Not(testing::ContainsRegex("<b>|Qnnn")));
  }
}

}  // namespace
}  // namespace rldp::lab
