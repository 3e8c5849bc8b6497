#include "emulation/media/trial/trial.hpp"

#include <cmath>
#include <stdexcept>
#include <tuple>

#include "lib/engine/engine.hpp"

namespace rldp::lab {
namespace {

std::vector<Step> plan_steps(const Scenario& scenario, const Network& network,
                             const Traffic& traffic) {
  using Kind = Step::Kind;
  std::vector<Step> steps{{Time{scenario.lead_in()}, Kind::end_warm_up}};
  for (const Time at : network.changes()) steps.push_back({at, Kind::change_links});
  for (const ScenarioEvent& event : scenario.events) {
    const bool stops = event.action == Action::stop || event.action == Action::restart;
    const bool starts = event.action == Action::start || event.action == Action::restart;
    for (const NodeIndex node : event.nodes) {
      if (stops) steps.push_back({Time{event.at}, Kind::stop, node});
      if (starts) steps.push_back({Time{event.at}, Kind::start, node});
    }
  }
  for (MessageIndex message = 0; message < traffic.messages().size(); ++message) {
    steps.push_back({traffic.messages()[message].at, Kind::send, message});
  }
  // Stops and starts of one instant keep the scenario's order, as they do in the network.
  const auto order = [](const Step& step) {
    return std::tuple(step.at, step.kind == Kind::start ? Kind::stop : step.kind);
  };
  std::stable_sort(steps.begin(), steps.end(),
                   [&](const Step& a, const Step& b) { return order(a) < order(b); });

  std::vector<bool> running(network.size(), true);
  std::vector<Step> possible;
  for (const Step& step : steps) {
    if (step.kind == Kind::send && !running[traffic.messages()[step.index].source]) continue;
    if (step.kind == Kind::stop || step.kind == Kind::start) {
      if (running[step.index] == (step.kind == Kind::start)) continue;
      running[step.index] = step.kind == Kind::start;
    }
    possible.push_back(step);
  }
  return possible;
}

double percentile(const std::vector<float>& sorted, double share) {
  if (sorted.empty()) return std::nan("");
  const double rank = std::ceil(share * static_cast<double>(sorted.size()));
  return sorted[static_cast<std::size_t>(rank) - 1];
}

}  // namespace

Trial::Trial(const Job& job)
    : scenario_(job.scenario),
      network_(job.scenario, job.seed),
      traffic_(job.scenario, job.seed),
      steps_(plan_steps(scenario_, network_, traffic_)),
      sent_at_(traffic_.messages().size(), never),
      receipts_(traffic_.messages().size() * network_.size()) {
  result_.nodes = network_.size();
  result_.seconds = to_seconds(scenario_.duration + scenario_.drain);
  result_.node_pairs.resize(network_.size());
  result_.node_delivered.resize(network_.size());
  if (!scenario_.traffic.texts.empty()) result_.texts_at_last_node.resize(sent_at_.size());
}

const Links& Trial::links_in_force(Time now) {
  const auto& changes = network_.changes();
  const auto change = std::upper_bound(changes.begin(), changes.end(), now) - changes.begin();
  if (change != links_change_) links_ = network_.links_at(now);
  links_change_ = change;
  return links_;
}

bool Trial::is_measured(MessageIndex message) const {
  return traffic_.messages()[message].at >= Time{scenario_.lead_in()};
}

std::vector<NodeIndex> Trial::audience(MessageIndex message, Time now) {
  const auto hops = hops_from(links_in_force(now), traffic_.messages()[message].source);
  std::vector<NodeIndex> nodes;
  for (NodeIndex node = 0; node < hops.size(); ++node) {
    if (hops[node] != 0 && hops[node] != no_path) nodes.push_back(node);
  }
  return nodes;
}

void Trial::sent(MessageIndex message, Time now) {
  sent_at_[message] = now;
  if (!is_measured(message)) return;
  ++result_.messages;
  for (const NodeIndex node : audience(message, now)) {
    receipts_[message * network_.size() + node].awaited = true;
    ++result_.node_pairs[node];
    ++result_.pairs;
  }
}

void Trial::refused(MessageIndex message, Time now) {
  if (!is_measured(message)) return;
  ++result_.refused;
  result_.pairs_refused += audience(message, now).size();
}

void Trial::offer(MessageIndex message, Engine& source, Time now) {
  const std::size_t bytes = traffic_.messages()[message].bytes;
  if (!source.can_send(lab_topic.size() + bytes, now)) return refused(message, now);
  const SendStatus status =
      source.send(Channel::application, lab_topic, traffic_.payload(message), now).status;
  if (status == SendStatus::busy) return refused(message, now);
  if (status != SendStatus::accepted) {
    throw std::runtime_error("this algorithm takes no message of " + std::to_string(bytes) +
                             " bytes; use smaller ones, or reliable");
  }
  sent(message, now);
}

void Trial::delivered(NodeIndex node, ByteView payload, Time now) {
  const auto message = traffic_.identify(payload);
  if (!message || sent_at_[*message] == never) {
    ++result_.wrong;
    return;
  }
  Receipt& receipt = receipts_[*message * network_.size() + node];
  if (receipt.seen) ++result_.repeated;
  const Duration delay = std::max(now - sent_at_[*message], Duration{});
  if (receipt.awaited && delay <= scenario_.deadline) {
    ++result_.pairs_delivered;
    ++result_.node_delivered[node];
    if (delay <= std::chrono::seconds(2)) ++result_.pairs_within_2s;
    delays_.push_back(static_cast<float>(to_seconds(delay)));
  }
  if (node + 1 == network_.size() && !result_.texts_at_last_node.empty()) {
    result_.texts_at_last_node[*message] = as_text(payload.subspan(min_message_bytes));
  }
  receipt = {.awaited = false, .seen = true};
}

void Trial::restarted(NodeIndex node) {
  for (std::size_t i = node; i < receipts_.size(); i += network_.size()) receipts_[i].seen = false;
}

RunResult Trial::finish(const Stats& total) {
  RunResult result = result_;
  result.counters = counters_since(warm_up_, total);
  result.warm_up_frames = warm_up_.frames_sent;
  std::sort(delays_.begin(), delays_.end());
  result.delay_p50 = percentile(delays_, 0.5);
  result.delay_p90 = percentile(delays_, 0.9);
  result.delay_p99 = percentile(delays_, 0.99);
  for (std::size_t point = 0; point < curve_points; ++point) {
    const auto end = std::upper_bound(delays_.begin(), delays_.end(), curve_seconds(point));
    result.curve.push_back(static_cast<std::uint64_t>(end - delays_.begin()));
  }
  if (result.pairs == 0) {
    result.warnings.emplace_back("No message was sent to a node that had a path from its source.");
  }
  return result;
}

}  // namespace rldp::lab
