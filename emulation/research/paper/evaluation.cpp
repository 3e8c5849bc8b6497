#include "emulation/research/paper/evaluation.hpp"

#include <fmt/format.h>

#include "emulation/media/sweep/sweep.hpp"
#include "protocol/base/lists.hpp"

namespace rldp::lab {
namespace {

// Layouts differ far more than one second does from the next, so many short runs give the
// narrowest intervals for the time.
constexpr std::size_t default_runs = 8;
constexpr double default_seconds = 5;
/// No frame waits longer than 2 s at a relay.
constexpr Duration short_drain = std::chrono::seconds(3);
/// At the lightest load it takes this long to fill two generations.
constexpr double least_quiet_seconds = 20;
constexpr int usual_nodes = 100;
constexpr int usual_sources = 30;

void also_run(std::vector<std::string>& algorithms, const std::vector<std::string>& more) {
  for (const std::string& algorithm : more) {
    if (!contains(algorithms, algorithm)) algorithms.push_back(algorithm);
  }
}

}  // namespace

Evaluation::Evaluation(EvaluationScale scale)
    : scale_(std::move(scale)), systems_{"paper", "rlnc-d", "rlnc-g", "codeb"} {
  also_run(systems_, scale_.extra_algorithms);
  also_run(add("sparse", "sparse").algorithms, {"paper-innovative", "rlnc-g:3", "pdp", "gossip"});
  also_run(add("dense", "dense").algorithms, {"paper-innovative", "rlnc-g:3"});
  add("sparse-moving", "sparse-moving");
  also_run(add("sparse-fast", "sparse-fast").algorithms, {"paper-innovative"});
  add("sparse-quiet", "sparse-quiet").scenario.duration =
      from_seconds(std::max(seconds(), least_quiet_seconds));
  also_run(add("sparse-busy", "sparse-busy").algorithms, {"paper-innovative"});

  add_sizes("sparse", 15);
  add_sizes("dense", 30);
  series_.push_back({"speed",
                     "speed",
                     "Greatest speed (m/s)",
                     {{1, "sparse"}, {10, "sparse-moving"}, {20, "sparse-fast"}}});
  series_.push_back({"load",
                     "load",
                     "Messages a second from each source",
                     {{0.1, "sparse-quiet"}, {1, "sparse"}, {2, "sparse-busy"}}});
  add_sources();

  Setup& lossless = add("sparse", "lossless");
  lossless.scenario.layout = Area{.min_speed = 0, .max_speed = 0};
  lossless.algorithms = {"paper", "paper-innovative", "pdp"};
  lossless.needs_sim = true;
}

std::size_t Evaluation::runs() const {
  return scale_.runs.value_or(scale_.full ? paper_runs : default_runs);
}

double Evaluation::seconds() const {
  return scale_.seconds.value_or(scale_.full ? paper_seconds : default_seconds);
}

Setup& Evaluation::add(const std::string& built_in, const std::string& name) {
  Scenario scenario = find_scenario(built_in).value_or(Scenario{});
  scenario.name = name;
  scenario.duration = from_seconds(seconds());
  if (!scale_.full) scenario.drain = short_drain;
  return setups_.emplace_back(Setup{std::move(scenario), systems_});
}

void Evaluation::add_sizes(const std::string& density, double degree) {
  SetupSeries sizes{density + "-nodes", "size, " + density, "Nodes"};
  for (int nodes = 60; nodes <= 140; nodes += scale_.full ? 20 : 40) {
    const std::string name =
        nodes == usual_nodes ? density : fmt::format("{}-{}-nodes", density, nodes);
    sizes.points.emplace_back(nodes, name);
    if (nodes == usual_nodes) continue;
    add(density, name).scenario.layout =
        Area{.nodes = static_cast<std::size_t>(nodes), .degree = degree};
  }
  series_.push_back(std::move(sizes));
}

void Evaluation::add_sources() {
  SetupSeries counts{"sources", "sources", "Sources"};
  for (int sources = 10; sources <= 50; sources += scale_.full ? 10 : 20) {
    const std::string name =
        sources == usual_sources ? "sparse" : fmt::format("sparse-{}-sources", sources);
    counts.points.emplace_back(sources, name);
    if (sources == usual_sources) continue;
    add("sparse", name).scenario.flows[0].sources = static_cast<std::size_t>(sources);
  }
  series_.push_back(std::move(counts));
}

const SetupSeries& Evaluation::series(std::string_view name) const {
  return *std::find_if(series_.begin(), series_.end(),
                       [name](const SetupSeries& series) { return series.name == name; });
}

std::vector<Task> Evaluation::tasks() const {
  std::vector<Task> tasks;
  for (const Setup& setup : setups_) {
    const auto more = plan_tasks({.scenarios = {setup.scenario},
                                  .algorithms = setup.algorithms,
                                  .medium = setup.needs_sim ? "sim" : scale_.medium,
                                  .first_seed = scale_.first_seed,
                                  .runs = runs()});
    tasks.insert(tasks.end(), more.begin(), more.end());
  }
  std::stable_sort(tasks.begin(), tasks.end(),
                   [](const Task& a, const Task& b) { return a.job.seed < b.job.seed; });
  return tasks;
}

std::string Evaluation::scale_text() const {
  std::string text = fmt::format("Each figure is the mean of {} {} of {} s of traffic", runs(),
                                 runs() == 1 ? "run" : "runs", seconds());
  if (seconds() < least_quiet_seconds) {
    text += fmt::format(" ({} s at the lightest load)", least_quiet_seconds);
  }
  text += fmt::format(" on the {} medium, with its 95% interval.", scale_.medium);
  if (runs() < paper_runs || seconds() < paper_seconds) {
    text += fmt::format(" That is scaled down from the paper's {} runs of {} s.", paper_runs,
                        paper_seconds);
  }
  if (!scale_.full) {
    text += fmt::format(
        " Each sweep has three points, and runs end {} s after their traffic; --full gives five "
        "sizes and numbers of sources, and the paper's runs.",
        to_seconds(short_drain));
  }
  if (scale_.medium != "ns3") text += " The medium has no collisions, unlike the paper's 802.11.";
  return text;
}

const SummaryRow& Outcomes::of(std::string_view setup, std::string_view algorithm) const {
  for (const SummaryRow& row : rows_) {
    if (row.task.job.scenario.name == setup && row.task.job.algorithm == algorithm) return row;
  }
  throw std::logic_error(fmt::format("{} did not run on {}", algorithm, setup));
}

}  // namespace rldp::lab
