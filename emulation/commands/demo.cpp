#include <fmt/format.h>

#include "emulation/commands/commands.hpp"
#include "emulation/results/table.hpp"
#include "emulation/system/process.hpp"
#include "emulation/system/text.hpp"
#include "lib/client/text.hpp"

namespace rldp::lab {
namespace {

constexpr std::string_view demo_text = R"(A radio cannot whisper: all in range hear each frame.
So the plainest way to reach a whole mesh is to flood it,
and have each node repeat all that it hears, once.
That works, and it spends the air on saying things twice.
A node that knows its neighbours' neighbours does better:
it names the few relays that reach all the rest.
But with fewer copies about, one lost frame leaves a hole.
Coding helps: a relay sends a mix of what it holds,
and one mix can mend different losses at different nodes.
Still, some messages stay an equation short for good,
unless a node can find out what it lacks, and ask.
If you can read every line of this, it did.)";

Scenario demo_scenario() {
  // At this spacing a node also hears its diagonal neighbours.
  Scenario scenario{.name = "demo", .layout = Grid{.columns = 8, .rows = 3, .spacing = 170}};
  scenario.link.loss = 0.2;
  Flow text{.name = "text", .from = {0, 1, 8, 16}, .rate = 3};
  for (const std::string_view line : lines_of(demo_text)) text.texts.emplace_back(line);
  // At half the usual rate, so that a small machine keeps up with all three networks.
  Flow voice = voice_flow();
  voice.from = {0};
  voice.rate /= 2;
  scenario.flows = {text, voice};
  scenario.duration = std::chrono::seconds(10);
  scenario.drain = std::chrono::seconds(6);
  return scenario;
}

/// Each line as it came out of the last node, and how many of its copies did.
Table arrivals(const std::vector<SummaryRow>& rows) {
  const std::vector<std::string>& lines = rows.front().task.job.scenario.flows.front().texts;
  Table table{{"what arrived"}, std::vector<std::vector<std::string>>(lines.size(), {"(lost)"})};
  for (const SummaryRow& row : rows) {
    table.headings.push_back(row.task.job.algorithm);
    const RunResult& run = row.runs.front();
    const auto offered = (run.flows.front().messages + run.flows.front().refused) / lines.size();
    for (std::size_t line = 0; line < lines.size(); ++line) {
      const auto& texts = run.texts_at_last_node;
      const auto copies = std::count(texts.begin(), texts.end(), lines[line]);
      if (copies > 0) table.rows[line].front() = lines[line];
      table.rows[line].push_back(fmt::format("{}/{}", copies, offered));
    }
  }
  return table;
}

Table timely_voice(const std::vector<SummaryRow>& rows) {
  Table table{{"algorithm", "voice in time %", "frames for each message"}};
  for (const SummaryRow& row : rows) {
    const double in_time = row.of_flow(1).estimate_of("delivered_of_offered").mean;
    table.rows.push_back({row.task.job.algorithm, fmt::format("{:.1f}", 100 * in_time),
                          fmt::format("{:.1f}", row.runs.front().frames_per_message())});
  }
  return table;
}

std::filesystem::path default_demo_folder() {
  if (access(".", W_OK) == 0) return "rldp-demo";
  std::string folder = std::filesystem::temp_directory_path() / "rldp-demo-XXXXXX";
  if (!mkdtemp(folder.data())) checked(-1, "make a folder for the report; give one with --out");
  return folder;
}

}  // namespace

int demo_command(std::filesystem::path folder) {
  if (folder.empty()) folder = default_demo_folder();
  const Sweep sweep{.scenarios = {demo_scenario()},
                    .algorithms = {"reliable", "paper", "flood"},
                    .medium = "netns"};
  const Scenario& scenario = sweep.scenarios.front();
  fmt::print(
      "Starting three networks of {} real daemons each, in network namespaces.\n"
      "Every link loses {:.0f}% of its frames. Four nodes at one end send the lines of a text,\n"
      "ten times over. One of them also sends voice, which is of no use after 100 ms.\n"
      "This takes about {:.0f} s.\n\n",
      node_count(scenario.layout), scenario.link.loss * 100, to_seconds(scenario.length()) + 3);
  std::fflush(stdout);
  const std::vector<SummaryRow> rows = summarize(run_tasks(
      plan_tasks(sweep), {.jobs = sweep.algorithms.size(), .folder = folder, .progress = false}));
  fmt::print("At the far corner, six or seven hops away:\n\n{}\n", table_text(arrivals(rows)));
  fmt::print("Over all nodes:\n\n{}\n", table_text(timely_voice(rows)));
  fmt::print("The daemons coded with the {} kernel. In full:\n\n",
             printable(rows.front().runs.front().kernel));
  return present(rows, {folder});
}

}  // namespace rldp::lab
