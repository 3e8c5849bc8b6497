#include "emulation/media/media.hpp"

#include <functional>
#include <map>
#include <mutex>

#include "emulation/media/hosts/hosts_medium.hpp"
#include "emulation/media/netns/namespaces.hpp"
#include "emulation/media/netns/netns_medium.hpp"
#include "emulation/media/sim/sim_medium.hpp"
#include "emulation/research/rivals/algorithms.hpp"
#include "emulation/system/fingerprint.hpp"
#include "emulation/system/process.hpp"
#include "emulation/system/text.hpp"
#include "protocol/engine/modes.hpp"

namespace rldp::lab {
namespace {

void check_for_netns(const Scenario& scenario) {
  if (node_count(scenario.layout) <= max_namespaces) return;
  throw std::runtime_error("netns takes at most 1,000 nodes; use --medium sim");
}

void check_for_ns3(const Scenario& scenario) {
  if (std::holds_alternative<Graph>(scenario.layout)) {
    throw std::runtime_error("the ns3 medium needs positions, and " + scenario.name +
                             " has only links; use --medium sim or netns");
  }
  const auto& rates = rates_of_802_11g;
  if (scenario.radio == RadioKind::ofdm &&
      std::find(rates.begin(), rates.end(), scenario.bits_per_second) == rates.end()) {
    throw std::runtime_error(
        "on the ofdm radio, link_mbps is 1, 2, 5.5, 6, 9, 11, 12, 18, 24, 36, 48, 54 or auto");
  }
  require_ns3_program();
}

void check_medium_has_all_parts(const Task& task) {
  const Scenario& scenario = task.job.scenario;
  if (!scenario.udp_links.empty() && task.medium != "sim") {
    throw std::runtime_error("udp_links need --medium sim");
  }
  if (runs_in_real_time(task.medium) &&
      std::any_of(scenario.flows.begin(), scenario.flows.end(), std::mem_fn(&Flow::has_files))) {
    throw std::runtime_error(
        "files past 8 MiB need --medium sim or ns3; with real daemons, use `rldpctl put`");
  }
}

RunResult run_on_medium(const Task& task) {
  if (task.medium == "sim") return run_on_sim(task.job, make_algorithm(task.job.algorithm));
  if (task.medium == "hosts") return run_on_hosts(task.job, task.options);
  const Command command =
      task.medium == "ns3" ? Command{"rldp-lab-ns3"} : Command{own_program(), "job", "-"};
  return parse_record(output_of(command, task_json(task))).result;
}

/// The flow that `follow` names, or for "worst" the one that delivered least.
std::size_t flow_to_follow(const Job& job, const RunResult& result) {
  std::size_t worst = 0;
  const auto share = [&result](std::size_t index) {
    return result.flows[index].delivered_of_offered();
  };
  for (std::size_t flow = 0; flow < result.flows.size(); ++flow) {
    if (job.scenario.flows[flow].label() == job.follow) return flow;
    if (share(flow) < share(worst)) worst = flow;
  }
  return worst;
}

/// A run repeats exactly, so a first one can find the message that a second follows.
Task with_message_to_follow(Task task) {
  if (task.job.follow.empty() || parse_number(task.job.follow)) return task;
  Task first = task;
  first.job.follow.clear();
  const RunResult result = run_on_medium(first);
  task.job.follow = std::to_string(result.flows[flow_to_follow(task.job, result)].worst_message);
  return task;
}

void check_follow(const Task& task) {
  const std::string& follow = task.job.follow;
  if (follow.empty()) return;
  if (runs_in_real_time(task.medium)) throw std::runtime_error("--follow needs sim or ns3");
  const auto& flows = task.job.scenario.flows;
  const auto named = [&follow](const Flow& flow) { return flow.label() == follow; };
  if (follow == "worst" || parse_number(follow) || std::any_of(flows.begin(), flows.end(), named)) {
    return;
  }
  throw std::runtime_error("--follow takes worst, a flow's name or a message's number, not " +
                           in_quotes(follow));
}

void add_radio_warning(const Task& task, RunResult& result) {
  const RadioKind radio = task.job.scenario.radio;
  if (task.medium == "ns3" || radio == RadioKind::paper) return;
  result.warnings.push_back("Only --medium ns3 has the " + std::string(radio_name(radio)) +
                            " radio's fading, collisions and unicast.");
}

void warn_of_misleading_figures(RunResult& result) {
  if (result.leaves_out_much()) {
    result.warnings.emplace_back(
        "Over a tenth of a flow's (message, node) pairs are left out of the count, because the "
        "node had no path from the source when it sent. Delivery says nothing about those.");
  }
  if (result.air_busy > 1) {
    result.warnings.emplace_back(
        "The air was over 100% busy, which no shared channel can carry, so delivery and delay look "
        "better than they would be. Lower the load, or use --medium ns3, where nodes take turns.");
  }
}

std::string read_build(const std::string& medium) {
  std::string lab = file_fingerprint("/proc/self/exe");
  if (medium != "ns3" && medium != "netns") return lab;
  const auto engines = find_program(medium == "ns3" ? "rldp-lab-ns3" : "rldpd");
  return engines ? fingerprint(lab + file_fingerprint(*engines)) : lab;
}

}  // namespace

bool runs_in_real_time(const std::string& medium) {
  return medium == "netns" || medium == "hosts";
}

void require_ns3_program() {
  if (find_program("rldp-lab-ns3")) return;
  throw std::runtime_error(
      "the ns3 medium is a program of its own, rldp-lab-ns3, which is not here; "
      "make it with `./run build --full` in the source folder");
}

void check_task(const Task& task) {
  validate(task.job.scenario);
  make_algorithm(task.job.algorithm);
  if (runs_in_real_time(task.medium) && !find_mode(task.job.algorithm)) {
    throw std::runtime_error("rldpd has no mode '" + task.job.algorithm +
                             "'; run it with --medium sim or ns3");
  }
  check_follow(task);
  check_medium_has_all_parts(task);
  if (task.job.scenario.chooses_rate && task.medium != "ns3") {
    throw std::runtime_error("link_mbps \"auto\" needs --medium ns3");
  }
  if (task.medium == "netns") {
    check_for_netns(task.job.scenario);
  } else if (task.medium == "ns3") {
    check_for_ns3(task.job.scenario);
  } else if (task.medium != "sim" && task.medium != "hosts") {
    throw std::runtime_error("there is no medium '" + task.medium +
                             "'; there are: sim, netns, ns3, hosts");
  }
}

RunResult run_task(const Task& task) {
  const std::string build = build_of(task.medium);
  RunResult result = run_on_medium(with_message_to_follow(task));
  add_radio_warning(task, result);
  warn_of_misleading_figures(result);
  result.build = build;
  return result;
}

RunResult run_task_alone(const Task& task) {
  if (task.medium != "netns") return run_task(task);
  const std::string build = build_of(task.medium);
  RunResult result = run_on_netns(task.job, task.options);
  result.build = build;
  return result;
}

std::string build_of(const std::string& medium) {
  static std::mutex mutex;
  static std::map<std::string, std::string> known;
  const std::lock_guard lock(mutex);
  std::string& build = known[medium];
  if (build.empty()) build = read_build(medium);
  return build;
}

}  // namespace rldp::lab
