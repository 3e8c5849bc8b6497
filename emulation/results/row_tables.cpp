#include "emulation/results/row_tables.hpp"

#include <fmt/format.h>
#include <cmath>
#include <functional>
#include <set>

#include "emulation/scenario/parameters.hpp"
#include "emulation/system/text.hpp"

namespace rldp::lab {
namespace {

using Cells = std::vector<std::string>;

std::string number_cell(std::optional<double> value) {
  return value && !std::isnan(*value) ? number_text(*value) : "";
}

/// The columns that say which row is which.
Table identities(const std::vector<SummaryRow>& rows) {
  const Cells settings = setting_names(rows);
  const bool varied = std::any_of(rows.begin(), rows.end(),
                                  [](const SummaryRow& row) { return !row.varied_flow().empty(); });
  Table table{{"scenario", "medium", "algorithm"}};
  if (varied) table.headings.emplace_back("varied_flow");
  table.word_columns = table.headings.size();
  table.headings.insert(table.headings.end(), settings.begin(), settings.end());
  table.headings.emplace_back("runs");
  for (const SummaryRow& row : rows) {
    Cells cells{row.scenario, row.task.medium, row.task.job.algorithm};
    if (varied) cells.push_back(row.varied_flow());
    for (const std::string& name : settings) {
      const auto value = row.setting(name);
      cells.push_back(value ? value_text(name, *value) : "");
    }
    cells.push_back(std::to_string(row.runs.size()));
    table.rows.push_back(std::move(cells));
  }
  return table;
}

bool says_nothing(const Table& table, std::size_t column) {
  return table.headings[column] != "algorithm" &&
         std::all_of(table.rows.begin(), table.rows.end(),
                     [&](const Cells& cells) { return cells[column] == table.rows[0][column]; });
}

Table metric_table(const std::vector<SummaryRow>& rows, std::string_view names) {
  Table table = identities(rows);
  for (std::size_t column = table.headings.size(); column-- > 0;) {
    if (!says_nothing(table, column)) continue;
    const auto offset = static_cast<std::ptrdiff_t>(column);
    table.headings.erase(table.headings.begin() + offset);
    for (Cells& cells : table.rows) cells.erase(cells.begin() + offset);
    if (column < table.word_columns) --table.word_columns;
  }
  for (const std::string_view name : split(names, " ")) {
    const Metric& metric = find_metric(name);
    table.headings.emplace_back(metric.heading);
    for (std::size_t i = 0; i < rows.size(); ++i) {
      table.rows[i].push_back(estimate_text(rows[i].estimate_of(name), metric));
    }
  }
  return table;
}

/// The table has a line for each of these rows, which have one flow each.
Table with_flow_names(Table table, const std::vector<SummaryRow>& flows) {
  const auto column = static_cast<std::ptrdiff_t>(table.word_columns++);
  table.headings.insert(table.headings.begin() + column, {"flow", "deadline_s"});
  for (std::size_t i = 0; i < flows.size(); ++i) {
    const Scenario& scenario = flows[i].task.job.scenario;
    const Flow& flow = scenario.flows.front();
    table.rows[i].insert(table.rows[i].begin() + column,
                         {flow.label(), number_text(to_seconds(scenario.deadline_of(flow)))});
  }
  return table;
}

Table estimates_table(const std::vector<SummaryRow>& rows, bool of_flows) {
  Table table = identities(rows);
  for (const Metric& metric : metrics()) {
    if (of_flows && !metric.for_each_flow) continue;
    table.headings.emplace_back(metric.name);
    table.headings.push_back(std::string(metric.name) + "_ci95");
    for (std::size_t i = 0; i < rows.size(); ++i) {
      const Estimate value = rows[i].estimate_of(metric.name);
      table.rows[i].insert(table.rows[i].end(), {number_cell(value.mean), number_cell(value.ci95)});
    }
  }
  return table;
}

}  // namespace

std::string estimate_text(const Estimate& estimate, const Metric& metric) {
  if (std::isnan(estimate.mean)) return "-";
  std::string mean = fmt::format("{:.{}f}", estimate.mean * metric.scale, metric.decimals);
  if (std::isnan(estimate.ci95)) return mean;
  return mean + fmt::format(" ±{:.{}f}", estimate.ci95 * metric.scale, metric.decimals);
}

std::string caption_of(const std::vector<SummaryRow>& rows) {
  const Table table = identities(rows);
  std::string caption;
  const auto add = [&caption](const std::string& part) {
    caption += (caption.empty() ? "" : ", ") + part;
  };
  for (std::size_t column = 0; column < table.headings.size(); ++column) {
    if (says_nothing(table, column)) add(table.headings[column] + " " + table.rows[0][column]);
  }
  std::set<std::string> tools;
  double clock_error = 0;
  for (const SummaryRow& row : rows) {
    clock_error = std::max(clock_error, row.clock_error());
    if (row.task.medium == "netns") tools.insert(row.runs.front().loss_by);
  }
  for (const std::string& tool : tools) add("loss by " + tool);
  if (clock_error > 0) add(fmt::format("clocks known to {:.2f} ms", clock_error * 1000));
  return caption;
}

Table delivery_table(const std::vector<SummaryRow>& rows) {
  const bool refused = std::any_of(rows.begin(), rows.end(), [](const SummaryRow& row) {
    return row.total(&RunResult::refused);
  });
  const std::vector<SummaryRow> flows = flow_rows(rows);
  const auto any_flow = [&flows](const auto& holds) {
    return std::any_of(flows.begin(), flows.end(), [&](const SummaryRow& row) {
      return holds(row.task.job.scenario, row.task.job.scenario.flows.front());
    });
  };
  std::string names = "delivered";
  if (any_flow([](const Scenario& s, const Flow& f) { return to_seconds(s.deadline_of(f)) > 2; })) {
    names += " within_2s";
  }
  names += " delay_p50_s delay_p90_s delay_p99_s";
  if (any_flow([](const Scenario&, const Flow& f) { return f.count > 0; })) names += " delay_max_s";
  if (any_flow([](const Scenario&, const Flow& f) { return f.options.receipts; }))
    names += " receipts";
  if (refused) names += " refused delivered_of_offered";
  const auto leaves_out_much = [](const SummaryRow& row) {
    return std::any_of(row.runs.begin(), row.runs.end(), std::mem_fn(&RunResult::leaves_out_much));
  };
  if (std::any_of(rows.begin(), rows.end(), leaves_out_much)) names += " left_out";
  const Table table = metric_table(flows, names);
  const bool named = any_flow([](const Scenario&, const Flow& f) { return !f.name.empty(); });
  return named ? with_flow_names(table, flows) : table;
}

Table cost_table(const std::vector<SummaryRow>& rows) {
  return metric_table(
      rows,
      "frames_per_message bytes_per_message hellos_per_message hello_bytes_per_message "
      "airtime_ms_per_message");
}

Table air_table(const std::vector<SummaryRow>& rows) {
  return metric_table(rows, "air_busy hello_kbps");
}

Table counter_table(const std::vector<SummaryRow>& rows) {
  Table table{{"for each message"}};
  for (const SummaryRow& row : rows) table.headings.push_back(label_of(row, rows));
  const auto add = [&](std::string_view name, const auto& count_of) {
    Cells cells{std::string(name)};
    bool any = false;
    for (const SummaryRow& row : rows) {
      std::uint64_t sum = 0;
      for (const RunResult& run : row.runs) sum += count_of(run);
      any = any || sum > 0;
      const double each = ratio(sum, row.total(&RunResult::messages));
      cells.push_back(std::isnan(each) ? "-" : fmt::format("{:.3f}", each));
    }
    if (any) table.rows.push_back(std::move(cells));
  };
  for (const Counter& counter : counters) {
    add(counter.name, [&](const RunResult& run) { return run.counters.*counter.value; });
  }
  add("warm_up_frames", [](const RunResult& run) { return run.warm_up_frames; });
  return table;
}

Table full_table(const std::vector<SummaryRow>& rows) {
  Table table = estimates_table(rows, false);
  table.headings.insert(table.headings.end(), {"messages", "wrong", "repeated", "version"});
  for (std::size_t i = 0; i < rows.size(); ++i) {
    Cells& cells = table.rows[i];
    cells.push_back(std::to_string(rows[i].total(&RunResult::messages)));
    for (const auto count : {&RunResult::wrong, &RunResult::repeated}) {
      cells.push_back(std::to_string(rows[i].total(count)));
    }
    cells.push_back(std::to_string(results_version));
  }
  return table;
}

Table flow_table(const std::vector<SummaryRow>& rows) {
  const std::vector<SummaryRow> flows = flow_rows(rows);
  return with_flow_names(estimates_table(flows, true), flows);
}

Table node_table(const std::vector<SummaryRow>& rows) {
  const Table which = identities(rows);
  Table table{which.headings, {}, which.word_columns + 1};
  table.headings.insert(table.headings.begin(), "node");
  table.headings.insert(table.headings.end(), {"awaited", "received"});
  for (std::size_t i = 0; i < rows.size(); ++i) {
    const Cells names = node_names(rows[i].task.job.scenario.layout);
    for (NodeIndex node = 0; node < names.size(); ++node) {
      std::uint64_t awaited = 0;
      std::uint64_t received = 0;
      for (const RunResult& run : rows[i].runs) {
        awaited += run.node_pairs[node];
        received += run.node_delivered[node];
      }
      Cells& cells = table.rows.emplace_back(which.rows[i]);
      cells.insert(cells.begin(), names[node]);
      cells.insert(cells.end(), {std::to_string(awaited), std::to_string(received)});
    }
  }
  return table;
}

}  // namespace rldp::lab
