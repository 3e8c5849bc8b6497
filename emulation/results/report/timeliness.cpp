#include "emulation/results/report/timeliness.hpp"

#include <set>

#include "emulation/results/report/story_chart.hpp"

namespace rldp::lab {
namespace {

/// More than these could not be read.
constexpr std::size_t most_delay_curves = 16;
constexpr std::size_t most_time_lines = 8;
constexpr std::size_t most_stories = 8;

const Flow& only_flow(const SummaryRow& row) {
  return row.task.job.scenario.flows.front();
}

double deadline_seconds(const SummaryRow& row) {
  return to_seconds(row.task.job.scenario.deadline_of(only_flow(row)));
}

std::vector<double> deadlines_ms(const std::vector<SummaryRow>& rows) {
  std::set<double> all;
  for (const SummaryRow& row : rows) all.insert(1000 * deadline_seconds(row));
  return {all.begin(), all.end()};
}

std::string titled(const std::string& title, const std::vector<SummaryRow>& rows,
                   std::size_t limit) {
  const std::string& flow = only_flow(rows.front()).name;
  return (flow.empty() ? "" : flow + ": ") + title +
         (rows.size() > limit ? " (first " + std::to_string(limit) + " rows)" : "");
}

/// Of each row's first run, as a mean over runs would smooth a stall away.
template <typename Value>
std::vector<Series> time_lines(const std::vector<SummaryRow>& rows, const Value& value_at) {
  std::vector<Series> lines;
  for (const SummaryRow& row : std::span(rows).first(std::min(rows.size(), most_time_lines))) {
    const Scenario& scenario = row.task.job.scenario;
    const FlowResult& flow = row.runs.front().flows.front();
    Series series{label_of(row, rows)};
    for (std::size_t span = 0; span < flow.slowest.size(); ++span) {
      if (flow.offered[span] == 0) continue;
      const double into = to_seconds(scenario.duration) * ratio(span, flow.slowest.size());
      series.points.push_back({to_seconds(scenario.lead_in()) + into, value_at(flow, span)});
    }
    if (series.points.size() > 1) lines.push_back(std::move(series));
  }
  return lines;
}

void add_time_lines(Page& page, const std::vector<SummaryRow>& rows) {
  Plot plot{.title = titled("Delay as the run went", rows, most_time_lines),
            .x_label = "When the message was offered (s), in the first run",
            .y_label = "Slowest delivery (ms)",
            .style = Plot::Style::lines,
            .y_min = 0};
  double slowest = 0;
  plot.series = time_lines(rows, [&slowest](const FlowResult& flow, std::size_t span) {
    slowest = std::max(slowest, 1000 * flow.slowest[span]);
    return flow.slowest[span] < 0 ? std::nan("") : 1000 * flow.slowest[span];
  });
  if (plot.series.empty()) return;
  for (const double deadline : deadlines_ms(rows)) {
    if (deadline < 5 * slowest) plot.y_deadlines.push_back(deadline);
  }
  if (slowest > 0) page.plot(plot);

  // What never came has no delay to show.
  bool any_missed = false;
  plot.series = time_lines(rows, [&any_missed](const FlowResult& flow, std::size_t span) {
    any_missed = any_missed || flow.missed[span] > 0;
    return 100 * ratio(flow.missed[span], flow.offered[span]);
  });
  plot.title = titled("Misses as the run went", rows, most_time_lines);
  plot.y_label = "Late, lost or refused (%)";
  plot.y_deadlines.clear();
  if (any_missed) page.plot(plot);
}

}  // namespace

Plot delay_plot(const std::vector<SummaryRow>& rows) {
  Plot plot{.title = titled("Delivery against delay", rows, most_delay_curves),
            .x_label = "Delay (ms)",
            .y_label = "Delivered by then (% of offered)",
            .style = Plot::Style::lines,
            .log_x = true,
            .y_min = 0,
            .y_max = 100,
            .x_deadlines = deadlines_ms(rows)};
  for (const SummaryRow& row : std::span(rows).first(std::min(rows.size(), most_delay_curves))) {
    Series& series = plot.series.emplace_back(Series{label_of(row, rows)});
    for (std::size_t point = 0; point < curve_points; ++point) {
      if (curve_seconds(point) > deadline_seconds(row) * 20) break;
      std::vector<double> shares;
      shares.reserve(row.runs.size());
      for (const RunResult& run : row.runs) {
        shares.push_back(ratio(run.curve[point], run.pairs + run.pairs_refused));
      }
      series.points.push_back({curve_seconds(point) * 1000, estimate(shares).mean * 100});
    }
  }
  return plot;
}

void add_timeliness(Page& page, const std::vector<SummaryRow>& rows) {
  for (std::vector<SummaryRow> left = flow_rows(rows); !left.empty();) {
    const std::string name = only_flow(left.front()).name;
    const auto others = std::stable_partition(left.begin(), left.end(), [&](const SummaryRow& row) {
      return only_flow(row).name == name;
    });
    const std::vector<SummaryRow> own(left.begin(), others);
    left.erase(left.begin(), others);
    page.plot(delay_plot(own));
    add_time_lines(page, own);
  }
}

void add_followed_messages(Page& page, const std::vector<SummaryRow>& rows) {
  const std::vector<FollowedMessage> all = followed_messages(rows);
  if (all.empty()) return;
  page.heading("One message");
  for (const FollowedMessage& followed : std::span(all).first(std::min(all.size(), most_stories))) {
    page.paragraph(followed.summary());
    page.wide_figure(story_svg(followed));
    page.folded_table("Its frames", followed.table());
  }
}

}  // namespace rldp::lab
