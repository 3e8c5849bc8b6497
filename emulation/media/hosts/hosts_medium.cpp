#include "emulation/media/hosts/hosts_medium.hpp"

#include <fmt/format.h>
#include <sodium.h>

#include <algorithm>
#include <set>
#include <thread>

#include "emulation/media/hosts/remote_host.hpp"
#include "emulation/media/trial/airtime_estimate.hpp"
#include "emulation/system/files.hpp"
#include "emulation/system/json_output.hpp"
#include "protocol/link/key.hpp"

namespace rldp::lab {
namespace {

using Remotes = std::deque<RemoteHost>;

constexpr auto start_patience = std::chrono::seconds(90);
/// A host that is silent now may only have a slow link, so it has until this long after the end.
constexpr auto end_patience = std::chrono::seconds(15);

void connect_hosts(Remotes& remotes, const Task& task) {
  const std::vector<Host> hosts = parse_file(task.options.hosts_file, read_hosts);
  if (hosts.size() != node_count(task.job.scenario.layout)) {
    throw std::runtime_error("the scenario must have one node for each host");
  }
  const std::string key = Key::generate().to_base64();
  // Running daemons may still be catching up on an earlier run's messages.
  const std::string topic = fmt::format("{}{:04x}", lab_topic, randombytes_uniform(1 << 16));
  for (const Host& host : hosts) {
    const Json orders{{"task", task_json(task)}, {"node", remotes.size()},
                      {"socket", host.socket},   {"interface", host.interface},
                      {"topic", topic},          {"key", key}};
    remotes.emplace_back(host, task.options.ssh, json_text(orders));
  }
  const auto deadline = WallClock::now() + start_patience;
  for (RemoteHost& remote : remotes) remote.await_ready(deadline);
  for (RemoteHost& remote : remotes) remote.read_clock();
  const auto failed = [](const RemoteHost& remote) { return !remote.failure().empty(); };
  if (std::count_if(remotes.begin(), remotes.end(), std::not_fn(failed)) < 2) {
    const RemoteHost& first = *std::find_if(remotes.begin(), remotes.end(), failed);
    throw std::runtime_error("fewer than two hosts answer; " + first.name() + ": " +
                             first.failure());
  }
}

/// Audiences and receipts go by the daemons' names, which are the hosts' own business.
void share_names(Remotes& remotes) {
  std::set<std::string> names;
  for (const RemoteHost& named : remotes) {
    if (named.failure().empty() && !names.insert(named.daemon_name()).second) {
      throw std::runtime_error("two hosts' daemons are named " + in_quotes(named.daemon_name()) +
                               "; give each its own --name");
    }
    for (RemoteHost& remote : remotes) remote.tell_name(named.daemon_name());
  }
}

void conduct(Remotes& remotes, Duration length) {
  std::string addresses;
  for (const RemoteHost& remote : remotes) addresses += " " + remote.addresses();
  const auto origin = WallClock::now() + std::chrono::seconds(1);
  for (RemoteHost& remote : remotes) remote.go(origin, addresses);
  for (bool running = true; running;) {
    std::this_thread::sleep_for(std::chrono::milliseconds(50));
    const bool overdue = WallClock::now() > origin + length + end_patience;
    running = false;
    for (RemoteHost& remote : remotes) {
      if (!remote.collect()) continue;
      if (overdue) remote.give_up("it fell silent");
      running = true;
    }
  }
  for (RemoteHost& remote : remotes) remote.read_clock();
}

Stats parse_counters(std::string_view text) {
  Stats stats;
  const auto words = split(text, " ");
  for (std::size_t i = 0; i + 1 < words.size(); i += 2) {
    for (const Counter& counter : counters) {
      if (counter.name == words[i]) stats.*counter.value = std::stoull(std::string(words[i + 1]));
    }
  }
  return stats;
}

/// Puts the hosts' reports through the same measure as any other medium's.
class Replay {
 public:
  explicit Replay(const Job& job) : trial_(job), sent_(trial_.traffic().messages().size()) {}

  void take_sends(const std::vector<HostReport>& reports) {
    for (const HostReport& report : reports) {
      if (report.what == "sent") mark_sent(std::stoul(report.detail), report.at);
      if (report.what == "expired") trial_.withdrawn(std::stoul(report.detail));
      if (report.what != "refused") continue;
      const MessageIndex message = std::stoul(report.detail);
      trial_.refused(message, trial_.traffic().messages().at(message).at);
    }
  }

  void take_arrivals(NodeIndex node, const std::vector<HostReport>& reports) {
    std::optional<Stats> warm;
    Stats last;
    for (const auto& [at, what, detail] : reports) {
      if (what == "got") {
        const MessageIndex message = std::stoul(detail);
        // A source that dropped out may have sent more than it could report.
        mark_sent(message, trial_.traffic().messages().at(message).at);
        trial_.delivered(node, trial_.traffic().payload(message), at);
      }
      if (what == "wrong") trial_.delivered(node, {}, at);
      if (what == "restarted") trial_.restarted(node);
      if (what == "warm" || what == "alive") last = parse_counters(detail);
      if (what == "warm") warm = last;
    }
    warm_.push_back(warm.value_or(last));
    last_.push_back(last);
  }

  /// After all arrivals, which may tell of messages whose source could not.
  void take_receipts(const std::vector<HostReport>& reports) {
    for (const auto& [at, what, detail] : reports) {
      if (what != "confirmed") continue;
      trial_.confirmed(std::stoul(detail), std::stoul(detail.substr(detail.find(' ') + 1)));
    }
  }

  RunResult finish() {
    trial_.end_warm_up(sum_of(warm_));
    RunResult result = trial_.finish(sum_of(last_));
    estimate_airtime(result, trial_, warm_, last_);
    return result;
  }

 private:
  void mark_sent(MessageIndex message, Time at) {
    if (!sent_.at(message)) trial_.sent(message, std::max(at, Time{}));
    sent_[message] = true;
  }

  Trial trial_;
  std::vector<bool> sent_;
  std::vector<Stats> warm_;
  std::vector<Stats> last_;
};

/// From then on the node counts as stopped for good.
void note_dropout(Scenario& scenario, NodeIndex node, Duration at) {
  for (ScenarioEvent& event : scenario.events) {
    if (event.at >= at && event.action != Action::split) std::erase(event.nodes, node);
  }
  scenario.events.push_back({at, Action::stop, {node}});
}

RunResult measure_hosts(Job job, const Remotes& remotes) {
  std::vector<std::vector<HostReport>> reports;
  std::vector<std::string> warnings;
  for (const RemoteHost& remote : remotes) {
    const auto& own = reports.emplace_back(remote.reports());
    for (const HostReport& report : own) {
      if (report.what == "warning") warnings.push_back(remote.name() + ": " + report.detail);
    }
    if (remote.failure().empty()) continue;
    const Duration last = own.empty() ? Duration{} : own.back().at - Time{} + Duration{1};
    const Duration at = own.empty() ? last : std::clamp(last, Duration{}, job.scenario.length());
    note_dropout(job.scenario, reports.size() - 1, at);
    warnings.push_back(
        fmt::format("{} dropped out at {:.1f} s, and counts as stopped from then: {}.",
                    remote.name(), to_seconds(at), remote.failure()));
  }
  Replay replay(job);
  for (const auto& own : reports) replay.take_sends(own);
  for (NodeIndex node = 0; node < reports.size(); ++node) replay.take_arrivals(node, reports[node]);
  for (const auto& own : reports) replay.take_receipts(own);
  RunResult result = replay.finish();
  result.warnings.insert(result.warnings.end(), warnings.begin(), warnings.end());
  return result;
}

}  // namespace

RunResult run_on_hosts(const Job& job, const MediumOptions& options) {
  Remotes remotes;
  connect_hosts(remotes, {job, "hosts", {}, options});
  const auto goes_by_names = [](const Flow& flow) {
    return !flow.to.empty() || flow.options.receipts;
  };
  if (std::ranges::any_of(job.scenario.flows, goes_by_names)) share_names(remotes);
  conduct(remotes, job.scenario.length());
  RunResult result = measure_hosts(job, remotes);
  result.loss_by = "the real links";
  for (const RemoteHost& remote : remotes) {
    result.clock_error = std::max(result.clock_error, to_seconds(remote.clock_error()));
  }
  if (job.scenario.link.loss > 0 || !job.scenario.links.empty()) {
    result.warnings.emplace_back(
        "Hosts have their real links' loss and delay, not the scenario's.");
  }
  return result;
}

}  // namespace rldp::lab
