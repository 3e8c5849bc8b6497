#include "emulation/results/report/report.hpp"

#include <fmt/format.h>

#include <map>
#include <set>

#include "emulation/results/report/map.hpp"
#include "emulation/results/report/timeliness.hpp"
#include "emulation/results/results_json.hpp"
#include "emulation/results/row_tables.hpp"
#include "emulation/scenario/parameters.hpp"
#include "emulation/system/files.hpp"
#include "emulation/system/text.hpp"

namespace rldp::lab {
namespace {

/// More than these in one picture, or on one page, could not be read.
constexpr std::size_t most_bars = 48;
constexpr std::size_t most_maps = 6;

std::string axis_label(std::string_view metric) {
  if (metric == "delivered") return "Delivered (%)";
  if (metric == "delivered_of_offered") return "Delivered of offered (%)";
  if (metric == "frames_per_message") return "Frames for each message";
  if (metric == "bytes_per_message") return "Bytes for each message";
  if (metric == "airtime_ms_per_message") return "Airtime for each message (ms)";
  if (metric == "delay_p50_s") return "Median delay (ms)";
  return std::string(find_metric(metric).heading);
}

std::string title_with_limit(const std::string& title, std::size_t rows, std::size_t limit) {
  return rows > limit ? fmt::format("{} (first {} rows)", title, limit) : title;
}

std::string deadline_text(const std::vector<SummaryRow>& rows) {
  std::set<Duration> deadlines;
  for (const SummaryRow& row : rows) {
    const Scenario& scenario = row.task.job.scenario;
    for (const Flow& flow : scenario.flows) deadlines.insert(scenario.deadline_of(flow));
  }
  if (deadlines.size() > 1) return "each row's own deadline";
  return number_text(to_seconds(*deadlines.begin())) + " s";
}

Plot cost_plot(const std::vector<SummaryRow>& rows, std::string_view metric,
               const std::string& title) {
  Plot plot{.title = title_with_limit(title, rows.size(), most_bars),
            .y_label = axis_label(metric),
            .style = Plot::Style::bars};
  for (const SummaryRow& row : std::span(rows).first(std::min(rows.size(), most_bars))) {
    plot.series.push_back({label_of(row, rows), {point_of(row, metric, 0)}});
  }
  return plot;
}

/// The totals would hide a small flow that suffers from a change to a large one.
void add_sweep_of_each_flow(Page& page, const std::vector<SummaryRow>& rows,
                            const std::string& parameter) {
  std::map<std::string, std::vector<SummaryRow>> by_flow;
  for (SummaryRow& row : flow_rows(rows)) {
    if (row.varied_flow().empty()) continue;
    const std::string name = row.task.job.scenario.flows.front().label();
    by_flow[name].push_back(std::move(row));
  }
  for (const auto& [name, own] : by_flow) {
    Plot plot = sweep_plot(own, parameter, "delivered_of_offered");
    plot.title = name + ": " + plot.title;
    page.plot(plot);
  }
}

void add_sweeps(Page& page, const std::vector<SummaryRow>& rows) {
  for (const std::string& name : setting_names(rows)) {
    std::set<double> values;
    for (const SummaryRow& row : rows) {
      if (const auto value = row.setting(name); value && *value >= 0) values.insert(*value);
    }
    if (values.size() < 2) continue;
    page.heading("Sweep of " + name);
    for (const char* metric : {"delivered", "frames_per_message", "delay_p50_s",
                               "bytes_per_message", "airtime_ms_per_message"}) {
      page.plot(sweep_plot(rows, name, metric));
    }
    add_sweep_of_each_flow(page, rows, name);
  }
}

void add_maps(Page& page, const std::vector<SummaryRow>& rows) {
  page.heading("The network");
  page.paragraph(
      "Links as they were when the traffic started. If nodes moved far, their paths are green. "
      "A grey node had no message to wait for. Point at a node for its name and count.");
  for (const SummaryRow& row : std::span(rows).first(std::min(rows.size(), most_maps))) {
    page.figure(map_svg(row), fmt::format("{}: {} nodes, seed {}", label_of(row, rows),
                                          row.runs.front().nodes, row.seeds.front()));
  }
}

}  // namespace

PlotPoint point_of(const SummaryRow& row, std::string_view metric, double x) {
  const Estimate value = row.estimate_of(metric);
  const double scale = find_metric(metric).scale;
  return {x, value.mean * scale, value.ci95 * scale};
}

Plot sweep_plot(const std::vector<SummaryRow>& rows, std::string_view parameter,
                std::string_view metric) {
  Plot plot{axis_label(metric) + " by " + std::string(parameter),
            std::string(find_parameter(parameter).meaning), axis_label(metric)};
  if (metric.starts_with("delivered")) {
    plot.y_max = 100;
  } else {
    plot.y_min = 0;
  }
  for (const SummaryRow& row : rows) {
    const auto value = row.setting(parameter);
    if (!value || *value < 0) continue;
    const std::string label = label_of(row, rows, parameter);
    auto series = std::find_if(plot.series.begin(), plot.series.end(),
                               [&](const Series& other) { return other.label == label; });
    if (series == plot.series.end()) series = plot.series.insert(series, {label});
    series->points.push_back(point_of(row, metric, *value));
  }
  for (Series& series : plot.series) {
    std::sort(series.points.begin(), series.points.end(),
              [](const PlotPoint& a, const PlotPoint& b) { return a.x < b.x; });
  }
  return plot;
}

std::string report_html(const std::vector<SummaryRow>& rows) {
  const bool one_scenario = std::all_of(rows.begin(), rows.end(), [&](const SummaryRow& row) {
    return row.scenario == rows[0].scenario;
  });
  Page page(one_scenario ? "rldp-lab: " + rows[0].scenario : "rldp-lab");
  page.paragraph(caption_of(rows));
  for (const std::string& warning : warnings_of(rows)) page.warning(warning);

  page.heading("Delivery");
  page.paragraph(
      fmt::format("The share of (message, node) pairs delivered within {}, among the nodes that it "
                  "was meant for. "
                  "Unless a message is durable, only nodes that had a path from its source count. "
                  "Delays are of the pairs that were delivered. Figures are means "
                  "over the runs, with 95% intervals where there are several.",
                  deadline_text(rows)));
  page.table(delivery_table(rows));
  add_timeliness(page, rows);
  add_followed_messages(page, rows);

  page.heading("Cost");
  page.paragraph(
      "All that the whole network sent, for each message. Frames and bytes include requests and "
      "repairs; the periodic hellos stand beside them. Airtime includes hellos, preambles and "
      "acknowledgements. It is measured on ns3, and elsewhere worked out from rate and length.");
  page.table(cost_table(rows));
  page.plot(cost_plot(rows, "frames_per_message", "Frames"));
  page.plot(cost_plot(rows, "bytes_per_message", "Bytes"));
  const auto has_airtime = [](const SummaryRow& row) { return row.runs.front().airtime >= 0; };
  if (std::any_of(rows.begin(), rows.end(), has_airtime)) {
    page.plot(cost_plot(rows, "airtime_ms_per_message", "Airtime"));
  }
  page.paragraph("How busy the busiest node's channel was, and what all nodes' hellos took.");
  page.table(air_table(rows));
  page.folded_table("The engines' counters", counter_table(rows));

  add_sweeps(page, rows);
  add_maps(page, rows);
  page.paragraph("Made by rldp-lab " RLDP_VERSION ".");
  return page.html();
}

std::filesystem::path write_results(const std::filesystem::path& folder,
                                    const std::vector<SummaryRow>& rows) {
  write_file(folder / "results.json", results_json(rows));
  write_file(folder / "results.csv", table_csv(full_table(rows)));
  write_file(folder / "flows.csv", table_csv(flow_table(rows)));
  write_file(folder / "nodes.csv", table_csv(node_table(rows)));
  write_file(folder / "report.html", report_html(rows));
  return folder / "report.html";
}

}  // namespace rldp::lab
