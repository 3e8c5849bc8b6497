#include <fmt/format.h>

#include "emulation/commands/commands.hpp"
#include "emulation/media/netns/testbed.hpp"
#include "emulation/results/table.hpp"

namespace rldp::lab {
namespace {

void print_ways_in(const Testbed& testbed, const Network& network) {
  const std::string process = "/proc/" + std::to_string(getpid());
  const auto socket = [&](NodeIndex node) { return process + "/root" + Testbed::socket_of(node); };
  const auto space = [&](NodeIndex node) {
    return fmt::format("{}/fd/{}", process, testbed.namespaces().of(node));
  };
  Table table{{"node", "socket", "network namespace"}, {}, 3};
  for (NodeIndex node = 0; node < network.size(); ++node) {
    table.rows.push_back({network.names()[node], socket(node), space(node)});
  }
  const std::string as_user = testbed.namespaces().unprivileged()
                                  ? " --preserve-credentials --user=" + process + "/ns/user"
                                  : "";
  fmt::print(
      "{}\nIn another terminal, for example:\n"
      "  rldpctl --socket {} listen\n  rldpctl --socket {} send hello\n  rldpctl --socket {} web\n"
      "  nsenter{} --net={} ip link\n"
      "\nThe network is up, with loss by {}. Ctrl-C ends it.\n",
      table_text(table), socket(network.size() - 1), socket(0), socket(0), as_user, space(0),
      testbed.loss_by());
  std::fflush(stdout);
}

}  // namespace

int hold_command(RunOptions options, const HoldOptions& hold) {
  options.sweep.medium = "netns";
  std::vector<Task> tasks = tasks_for(options);
  if (tasks.size() != 1) {
    throw std::runtime_error("hold takes one scenario, one algorithm and one value for each flag");
  }
  Job& job = tasks.front().job;
  if (!hold.traffic) job.scenario.flows.clear();
  const Trial trial(job);
  Testbed testbed(job, trial, tasks.front().options, hold.daemon_flags);
  print_ways_in(testbed, trial.network());
  for (const std::string& warning : testbed.warnings())
    fmt::print(stderr, "warning: {}\n", warning);
  testbed.crew().play(WallClock::now(), testbed);
  testbed.crew().listen_until(Time{std::chrono::years(100)}, testbed);
  return 0;
}

}  // namespace rldp::lab
