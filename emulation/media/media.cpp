#include "emulation/media/media.hpp"

#include <map>
#include <mutex>

#include "emulation/media/hosts/hosts_medium.hpp"
#include "emulation/media/netns/namespaces.hpp"
#include "emulation/media/netns/netns_medium.hpp"
#include "emulation/media/sim/sim_medium.hpp"
#include "emulation/research/rivals/algorithms.hpp"
#include "emulation/system/fingerprint.hpp"
#include "emulation/system/process.hpp"
#include "lib/engine/modes.hpp"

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
  if (find_program("rldp-lab-ns3")) return;
  throw std::runtime_error(
      "the ns3 medium is a program of its own, rldp-lab-ns3, which is not here; "
      "make it with `./run build --full` in the source folder");
}

RunResult run_on_medium(const Task& task) {
  if (task.medium == "sim") return run_on_sim(task.job, make_algorithm(task.job.algorithm));
  if (task.medium == "hosts") return run_on_hosts(task.job, task.options);
  const Command command =
      task.medium == "ns3" ? Command{"rldp-lab-ns3"} : Command{own_program(), "job", "-"};
  return parse_record(output_of(command, task_json(task))).result;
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

void check_task(const Task& task) {
  validate(task.job.scenario);
  make_algorithm(task.job.algorithm);
  if (runs_in_real_time(task.medium) && !find_mode(task.job.algorithm)) {
    throw std::runtime_error("rldpd has no mode '" + task.job.algorithm +
                             "'; run it with --medium sim or ns3");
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
  RunResult result = run_on_medium(task);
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
