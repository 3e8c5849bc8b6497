#include "emulation/research/paper/paper_command.hpp"

#include <fmt/format.h>

#include "emulation/media/sweep/sweep.hpp"
#include "emulation/research/paper/claims.hpp"
#include "emulation/results/report/report.hpp"
#include "emulation/results/report/timeliness.hpp"
#include "emulation/results/report/write_up.hpp"
#include "emulation/results/results_json.hpp"
#include "emulation/results/row_tables.hpp"
#include "emulation/system/files.hpp"

namespace rldp::lab {
namespace {

using Names = std::vector<std::string>;

void add_claim(WriteUp& write_up, const Claim& claim) {
  write_up.heading("Claim: " + claim.statement);
  write_up.paragraph(claim.test);
  Table table{{"setup", "algorithm", "verdict", claim.unit}, {}, 3};
  for (const Judgement& finding : claim.findings) {
    table.rows.push_back({finding.setup, finding.against,
                          std::string(verdict_text(finding.verdict)),
                          estimate_text(finding.figure, {.decimals = 2})});
  }
  write_up.table("claim-" + claim.name, table);
}

Table figures_of(const Outcomes& outcomes, const Names& setups, const Names& algorithms) {
  const Names shown{"delivered", "frames_per_message", "bytes_per_message", "delay_p50_s"};
  Table table{{"setup", "algorithm"}, {}, 2};
  for (const auto& metric : shown) table.headings.emplace_back(find_metric(metric).heading);
  for (const std::string& setup : setups) {
    for (const std::string& algorithm : algorithms) {
      Names& cells = table.rows.emplace_back(Names{setup, algorithm});
      for (const std::string& metric : shown) {
        cells.push_back(
            estimate_text(outcomes.of(setup, algorithm).estimate_of(metric), find_metric(metric)));
      }
    }
  }
  return table;
}

Plot delays_in(const Outcomes& outcomes, const std::string& setup, const Names& algorithms) {
  std::vector<SummaryRow> rows;
  rows.reserve(algorithms.size());
  for (const std::string& algorithm : algorithms) rows.push_back(outcomes.of(setup, algorithm));
  Plot plot = delay_plot(rows);
  plot.title = "Delivery against delay: " + setup;
  for (Series& series : plot.series) {
    std::erase_if(series.points, [](const PlotPoint& point) { return point.x < 0.99; });
  }
  return plot;
}

void add_series(WriteUp& write_up, const SetupSeries& series, const Names& algorithms,
                const Outcomes& outcomes) {
  Plot delivery{"Delivery by " + series.title, series.x_label, "Delivered (%)"};
  delivery.y_max = 100;
  Plot cost{"Cost by " + series.title, series.x_label, "Frames for each message"};
  cost.y_min = 0;
  for (const std::string& algorithm : algorithms) {
    delivery.series.push_back({algorithm});
    cost.series.push_back({algorithm});
    for (const auto& [x, setup] : series.points) {
      const SummaryRow& row = outcomes.of(setup, algorithm);
      delivery.series.back().points.push_back(point_of(row, "delivered", x));
      cost.series.back().points.push_back(point_of(row, "frames_per_message", x));
    }
  }
  write_up.plot("delivery-" + series.name, delivery);
  write_up.plot("frames-" + series.name, cost);
}

void add_experiments(WriteUp& write_up, const Evaluation& evaluation, const Outcomes& outcomes) {
  write_up.heading("Delivery against delay");
  for (const std::string setup :
       {"sparse", "dense", "sparse-moving", "sparse-fast", "sparse-quiet", "sparse-busy"}) {
    write_up.plot("delay-" + setup, delays_in(outcomes, setup, evaluation.systems()));
  }
  write_up.heading("Size, speed, load and sources");
  for (const SetupSeries& series : evaluation.series()) {
    add_series(write_up, series, evaluation.systems(), outcomes);
  }

  write_up.heading("The two relaying rules");
  write_up.paragraph(
      "paper relays once for each packet of a generation, and paper-innovative for every "
      "innovative frame that names it.");
  const Names rules{"paper", "paper-innovative"};
  write_up.table("rules",
                 figures_of(outcomes, {"sparse", "dense", "sparse-fast", "sparse-busy"}, rules));
  write_up.plot("rules-fast", delays_in(outcomes, "sparse-fast", rules));
  write_up.plot("rules-busy", delays_in(outcomes, "sparse-busy", rules));

  write_up.heading("The ways of managing generations");
  write_up.paragraph(
      "paper joins the newest generation, once for each source; rlnc-d a random one with room; "
      "rlnc-g the one that an oracle keeps open. The last two differ in nothing else.");
  write_up.table(
      "generations",
      figures_of(outcomes, {"sparse-quiet", "sparse-10-sources", "sparse", "sparse-busy"},
                 {"paper", "rlnc-d", "rlnc-g"}));

  write_up.heading("All figures");
  Table all;
  for (const Setup& setup : evaluation.setups()) {
    const Table part = figures_of(outcomes, {setup.scenario.name}, setup.algorithms);
    all.headings = part.headings;
    all.word_columns = part.word_columns;
    all.rows.insert(all.rows.end(), part.rows.begin(), part.rows.end());
  }
  write_up.table("figures", all);
}

}  // namespace

int paper_command(const PaperOptions& options) {
  const Evaluation evaluation(options.scale);
  const std::vector<Task> tasks = evaluation.tasks();
  // Adding an algorithm makes a new build, which must not cost the days that the others took.
  const Execution execution{options.jobs, options.folder, Resume::any_build};
  if (options.commands) {
    print_commands(tasks, execution);
    return 0;
  }
  WriteUp write_up("The paper's evaluation", options.folder);
  write_up.paragraph(evaluation.scale_text());
  write_up.paragraph("The command rldp-lab model checks the claims of the paper's analysis.");
  std::fflush(stdout);
  const Outcomes outcomes(run_tasks(tasks, execution));
  write_file(options.folder / "results.json", results_json(outcomes.rows()));
  write_file(options.folder / "results.csv", table_csv(full_table(outcomes.rows())));

  for (const std::string& warning : warnings_of(outcomes.rows())) {
    write_up.paragraph("Warning: " + warning);
  }
  for (const Claim& claim : check_claims(evaluation, outcomes)) add_claim(write_up, claim);
  write_up.stop_printing();
  add_experiments(write_up, evaluation, outcomes);
  write_up.finish("paper.html");
  return any_false_delivery(outcomes.rows()) ? 1 : 0;
}

}  // namespace rldp::lab
