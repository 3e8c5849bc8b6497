#include <fmt/format.h>

#include <set>

#include "emulation/commands/commands.hpp"
#include "emulation/media/hosts/host_list.hpp"
#include "emulation/scenario/formats/scenario_file.hpp"
#include "emulation/system/files.hpp"
#include "lib/client/text.hpp"

namespace rldp::lab {
namespace {

void check_medium_options(const RunOptions& run) {
  const MediumOptions& options = run.sweep.options;
  if (run.sweep.medium != "netns" && !(options.pcap.empty() && options.loss_by.empty())) {
    throw std::runtime_error("--pcap and --loss-by need --medium netns");
  }
  if (run.sweep.medium != "hosts") {
    if (options.hosts_file.empty() && options.ssh.empty() && !options.mask) return;
    throw std::runtime_error("--hosts, --ssh and --mask need --medium hosts");
  }
  if (options.hosts_file.empty()) throw std::runtime_error("--medium hosts needs --hosts FILE");
  if (run.jobs > 1 || run.commands) {
    throw std::runtime_error("hosts take one run at a time; leave out --jobs and --commands");
  }
}

}  // namespace

void refuse_repeats(const std::vector<std::string>& names) {
  std::set<std::string> seen;
  for (const std::string& name : names) {
    if (!seen.insert(name).second) throw std::runtime_error(in_quotes(name) + " is given twice");
  }
}

std::vector<Task> tasks_for(const RunOptions& options) {
  refuse_repeats(options.scenarios);
  refuse_repeats(options.sweep.algorithms);
  check_medium_options(options);
  Sweep sweep = options.sweep;
  for (const std::string& name : options.scenarios) {
    ScenarioReading reading = load_scenario(name);
    for (const std::string& note : reading.notes) {
      fmt::print(stderr, "{}: {}\n", printable(name), note);
    }
    if (!options.flows.empty()) keep_flows(reading.scenario, options.flows);
    if (!options.varied_flow.empty()) {
      reading.scenario.varied_flow = find_flow(reading.scenario, options.varied_flow).label();
    }
    if (sweep.medium == "hosts") {
      fit_to_hosts(reading.scenario, parse_file(sweep.options.hosts_file, read_hosts),
                   sweep.options.mask);
    }
    sweep.scenarios.push_back(std::move(reading.scenario));
  }
  std::vector<Task> tasks = plan_tasks(sweep);
  if (!sweep.options.pcap.empty() && tasks.size() > 1) {
    throw std::runtime_error("--pcap records one run; give one algorithm and --runs 1");
  }
  return tasks;
}

int carry_out(const std::vector<Task>& tasks, const RunOptions& options) {
  const Execution execution{options.jobs, options.output.folder, options.resume};
  if (!options.commands) return present(summarize(run_tasks(tasks, execution)), options.output);
  print_commands(tasks, execution);
  return 0;
}

int run_command(const RunOptions& options) {
  return carry_out(tasks_for(options), options);
}

}  // namespace rldp::lab
