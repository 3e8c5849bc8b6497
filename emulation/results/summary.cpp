#include "emulation/results/summary.hpp"

#include <fmt/format.h>

#include <cmath>
#include <map>
#include <numeric>
#include <set>

#include "emulation/research/rivals/rivals.hpp"
#include "emulation/scenario/parameters.hpp"
#include "emulation/system/text.hpp"

namespace rldp::lab {
namespace {

double student_t_975(std::size_t freedom) {
  constexpr std::array<double, 9> few{12.706, 4.303, 3.182, 2.776, 2.571,
                                      2.447,  2.365, 2.306, 2.262};
  if (freedom <= few.size()) return few.at(freedom - 1);
  // Fisher's expansion about the normal quantile, good to three decimals from here on.
  const auto n = static_cast<double>(freedom);
  return 1.959964 + 2.372271 / n + 2.822499 / (n * n) + 2.555850 / (n * n * n);
}

using R = const RunResult&;

const auto all_metrics = std::to_array<Metric>({
    {"delivered", "delivered %", 100, 3, [](R r) { return r.delivered(); }},
    {"within_2s", "in 2 s %", 100, 2, [](R r) { return ratio(r.pairs_within_2s, r.pairs); }},
    {"delay_p50_s", "median ms", 1000, 1, [](R r) { return r.delay_p50; }},
    {"delay_p90_s", "90th ms", 1000, 1, [](R r) { return r.delay_p90; }},
    {"delay_p99_s", "99th ms", 1000, 1, [](R r) { return r.delay_p99; }},
    {"frames_per_message", "frames", 1, 2, [](R r) { return r.frames_per_message(); }, false},
    {"bytes_per_message", "bytes", 1, 0,
     [](R r) { return ratio(r.counters.bytes_sent, r.messages); }, false},
    {"hellos_per_message", "hellos", 1, 2,
     [](R r) { return ratio(r.counters.hellos_sent, r.messages); }, false},
    {"hello_bytes_per_message", "hello bytes", 1, 0,
     [](R r) { return ratio(r.counters.hello_bytes_sent, r.messages); }, false},
    {"refused", "refused %", 100, 2, [](R r) { return ratio(r.refused, r.refused + r.messages); }},
    {"delivered_of_offered", "delivered of offered %", 100, 2,
     [](R r) { return r.delivered_of_offered(); }},
    {"delay_max_s", "slowest ms", 1000, 1, [](R r) { return r.delay_max; }},
    {"airtime_ms_per_message", "airtime ms", 1, 2,
     [](R r) { return 1000 * r.airtime * ratio(1, r.messages); }, false},
    {"air_busy", "air busy %", 100, 1, [](R r) { return r.air_busy; }, false},
    {"hello_kbps", "hello kbit/s", 1, 1,
     [](R r) { return 8 * ratio(r.counters.hello_bytes_sent, 1000) / r.seconds; }, false},
    {"left_out", "left out %", 100, 1, [](R r) { return r.left_out(r); }},
    {"receipts", "receipts %", 100, 2, [](R r) { return ratio(r.receipts, r.receipts_asked); }},
});

void add_once(std::vector<std::string>& list, const std::string& text) {
  if (std::find(list.begin(), list.end(), text) == list.end()) list.push_back(text);
}

/// Rows that would look alike, such as those of a file before and after an edit, get numbers.
void number_namesakes(std::vector<SummaryRow>& rows) {
  std::map<std::string, int> seen;
  for (SummaryRow& row : rows) {
    std::string look = row.scenario + '\n' + row.task.medium + '\n' + row.task.job.algorithm;
    look += '\n' + row.varied_flow();
    for (const Override& setting : row.task.settings) {
      look += '\n' + setting.name + ' ' + value_text(setting.name, setting.value);
    }
    if (const int count = ++seen[look]; count > 1) row.scenario += " #" + std::to_string(count);
  }
}

void warn_of_mixed_builds(std::vector<std::string>& warnings, const std::vector<SummaryRow>& rows) {
  std::map<std::string, std::set<std::string>> builds;
  for (const SummaryRow& row : rows) {
    for (const RunResult& run : row.runs) builds[row.task.medium].insert(run.build);
  }
  for (const auto& [medium, own] : builds) {
    if (own.size() < 2) continue;
    warnings.push_back(fmt::format(
        "The runs on {} come from {} builds; if their code differs, run again in a new folder.",
        medium, own.size()));
  }
}

}  // namespace

Estimate estimate(std::vector<double> samples) {
  std::erase_if(samples, [](double sample) { return std::isnan(sample); });
  const auto count = static_cast<double>(samples.size());
  if (samples.size() < 2) return {samples.empty() ? std::nan("") : samples[0], std::nan("")};
  const double mean = std::accumulate(samples.begin(), samples.end(), 0.0) / count;
  double squares = 0;
  for (const double sample : samples) squares += (sample - mean) * (sample - mean);
  return {mean, student_t_975(samples.size() - 1) * std::sqrt(squares / (count - 1) / count)};
}

std::span<const Metric> metrics() {
  return all_metrics;
}

const Metric& find_metric(std::string_view name) {
  for (const Metric& metric : all_metrics) {
    if (metric.name == name) return metric;
  }
  throw std::logic_error("there is no metric " + std::string(name));
}

SummaryRow SummaryRow::of_flow(std::size_t flow) const {
  SummaryRow row = *this;
  row.task.job.scenario.flows = {task.job.scenario.flows.at(flow)};
  for (RunResult& run : row.runs) {
    run.flows = {run.flows.at(flow)};
    static_cast<Tally&>(run) = static_cast<const Tally&>(run.flows.front());
  }
  return row;
}

Estimate SummaryRow::estimate_of(std::string_view metric) const {
  std::vector<double> samples(runs.size());
  std::transform(runs.begin(), runs.end(), samples.begin(), find_metric(metric).of);
  return estimate(std::move(samples));
}

std::uint64_t SummaryRow::total(std::uint64_t RunResult::*count) const {
  std::uint64_t sum = 0;
  for (const RunResult& run : runs) sum += run.*count;
  return sum;
}

double SummaryRow::clock_error() const {
  double worst = 0;
  for (const RunResult& run : runs) worst = std::max(worst, run.clock_error);
  return worst;
}

std::optional<double> SummaryRow::setting(std::string_view name) const {
  for (const Override& setting : task.settings) {
    if (setting.name == name) return setting.value;
  }
  return std::nullopt;
}

std::vector<SummaryRow> summarize(const std::vector<Record>& records) {
  std::vector<SummaryRow> rows;
  std::map<std::string, std::size_t> places;
  for (const Record& record : records) {
    Task seedless = record.task;
    seedless.job.seed = 0;
    seedless.job.follow.clear();
    seedless.options.pcap.clear();
    const auto [place, fresh] = places.emplace(task_json(seedless), rows.size());
    if (fresh) rows.push_back({record.task, record.task.job.scenario.name});
    rows[place->second].seeds.push_back(record.task.job.seed);
    rows[place->second].runs.push_back(record.result);
  }
  number_namesakes(rows);
  return rows;
}

std::vector<SummaryRow> flow_rows(const std::vector<SummaryRow>& rows) {
  std::vector<SummaryRow> each;
  for (const SummaryRow& row : rows) {
    for (std::size_t flow = 0; flow < row.task.job.scenario.flows.size(); ++flow) {
      each.push_back(row.of_flow(flow));
    }
  }
  return each;
}

std::vector<std::string> setting_names(const std::vector<SummaryRow>& rows) {
  std::vector<std::string> names;
  for (const SummaryRow& row : rows) {
    for (const Override& setting : row.task.settings) add_once(names, setting.name);
  }
  return names;
}

std::string label_of(const SummaryRow& row, const std::vector<SummaryRow>& rows,
                     std::string_view aside) {
  const auto differs = [&](const auto& part) {
    return std::any_of(rows.begin(), rows.end(),
                       [&](const SummaryRow& other) { return part(other) != part(row); });
  };
  std::string label = row.task.job.algorithm;
  if (differs([](const SummaryRow& r) { return r.scenario; })) label += ", " + row.scenario;
  if (differs([](const SummaryRow& r) { return r.task.medium; })) label += ", " + row.task.medium;
  if (!row.varied_flow().empty() && differs([](const SummaryRow& r) { return r.varied_flow(); })) {
    label += ", varied " + row.varied_flow();
  }
  for (const Override& setting : row.task.settings) {
    if (setting.name != aside &&
        differs([&](const SummaryRow& r) { return r.setting(setting.name); })) {
      label += ", " + setting.name + " " + value_text(setting.name, setting.value);
    }
  }
  return label;
}

bool any_false_delivery(const std::vector<SummaryRow>& rows) {
  return std::any_of(rows.begin(), rows.end(), [](const SummaryRow& row) {
    return row.total(&RunResult::wrong) + row.total(&RunResult::repeated) > 0;
  });
}

std::vector<std::string> warnings_of(const std::vector<SummaryRow>& rows) {
  std::vector<std::string> faults;
  std::vector<std::string> warnings;
  for (const SummaryRow& row : rows) {
    for (std::size_t i = 0; i < row.runs.size(); ++i) {
      const RunResult& run = row.runs[i];
      for (const std::string& warning : run.warnings) add_once(warnings, warning);
      if (run.wrong + run.repeated == 0) continue;
      faults.push_back(fmt::format("{}, seed {}: {} wrong and {} repeated deliveries.",
                                   label_of(row, rows), row.seeds[i], run.wrong, run.repeated));
    }
  }
  warn_of_mixed_builds(warnings, rows);
  for (const SummaryRow& row : rows) {
    for (const Rival& rival : rivals()) {
      const std::string& name = row.task.job.algorithm;
      if (!rival.is_reconstruction || name.substr(0, name.find(':')) != rival.name) continue;
      add_once(warnings,
               fmt::format("{} is a reconstruction from the paper's description.", rival.name));
    }
  }
  faults.insert(faults.end(), warnings.begin(), warnings.end());
  return faults;
}

}  // namespace rldp::lab
