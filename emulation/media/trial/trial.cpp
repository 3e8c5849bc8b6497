#include "emulation/media/trial/trial.hpp"

#include <cmath>
#include <functional>
#include <stdexcept>
#include <tuple>
#include <utility>

#include "emulation/system/text.hpp"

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

std::uint64_t count_within(const std::vector<float>& sorted, double seconds) {
  return static_cast<std::uint64_t>(std::upper_bound(sorted.begin(), sorted.end(), seconds) -
                                    sorted.begin());
}

}  // namespace

Trial::Trial(const Job& job)
    : scenario_(job.scenario),
      has_all_options_(job.algorithm.empty() || job.algorithm == "reliable"),
      network_(job.scenario, job.seed),
      traffic_(job.scenario, job.seed),
      steps_(plan_steps(scenario_, network_, traffic_)),
      fates_(traffic_.messages().size()),
      pairs_(fates_.size() * network_.size()),
      delays_(scenario_.flows.size()),
      traffic_end_(scenario_.lead_in() + scenario_.duration) {
  result_.nodes = network_.size();
  result_.seconds = to_seconds(scenario_.duration + scenario_.drain);
  result_.node_pairs.resize(network_.size());
  result_.node_delivered.resize(network_.size());
  result_.flows.resize(scenario_.flows.size());
  for (const Flow& flow : scenario_.flows) {
    if (!flow.texts.empty()) result_.texts_at_last_node.resize(fates_.size());
  }
  link_latest_values();
  if (job.follow.empty()) return;
  const double number = parse_number(job.follow).value_or(-1);
  if (number < 0 || number >= static_cast<double>(fates_.size()) || number != std::floor(number)) {
    throw std::runtime_error("there is no message " + in_quotes(job.follow) +
                             " to follow; this run has " + std::to_string(fates_.size()) +
                             ", numbered from 0");
  }
  const auto message = static_cast<MessageIndex>(number);
  follower_.emplace(network_, message, traffic_.messages()[message]);
}

void Trial::link_latest_values() {
  std::vector<std::optional<MessageIndex>> last(network_.size());
  for (MessageIndex message = 0; message < fates_.size(); ++message) {
    if (!flow_of(message).options.latest) continue;
    fates_[message].replaces = std::exchange(last[traffic_.messages()[message].source], message);
  }
}

const Links& Trial::links_in_force(Time now) {
  const auto& changes = network_.changes();
  const auto change = std::upper_bound(changes.begin(), changes.end(), now) - changes.begin();
  if (change != links_change_) links_ = network_.all_links_at(now);
  links_change_ = change;
  return links_;
}

bool Trial::is_measured(MessageIndex message) const {
  return traffic_.messages()[message].at >= Time{scenario_.lead_in()};
}

void Trial::sent(MessageIndex message, Time now) {
  Fate& fate = fates_[message];
  fate.offered_at = now;
  if (!is_measured(message)) return;
  const Flow& flow = flow_of(message);
  const auto hops = hops_from(links_in_force(now), traffic_.messages()[message].source);
  for (NodeIndex node = 0; node < hops.size(); ++node) {
    if (hops[node] == 0) continue;
    if (!flow.is_meant_for(node)) {
      ++fate.not_meant;
      continue;
    }
    if (hops[node] == no_path && !flow.options.durable) continue;
    pair_of(message, node).awaited = true;
    pair_of(message, node).owes_receipt = asks_for_receipts(message);
    ++result_.node_pairs[node];
    ++fate.audience;
  }
}

void Trial::refused(MessageIndex message, Time now) {
  sent(message, now);
  withdrawn(message);
}

void Trial::withdrawn(MessageIndex message) {
  fates_.at(message).refused = true;
  for (NodeIndex node = 0; node < network_.size(); ++node) {
    Pair& pair = pair_of(message, node);
    if (pair.awaited) --result_.node_pairs[node];
    pair.awaited = false;
  }
}

bool Trial::asks_for_receipts(MessageIndex message) const {
  return has_all_options_ && flow_of(message).options.receipts;
}

bool Trial::may_arrive(MessageIndex message, NodeIndex node) const {
  if (fates_[message].offered_at == never) return false;
  const Flow& flow = flow_of(message);
  return !has_all_options_ || flow.to.empty() || flow.is_meant_for(node) ||
         node == traffic_.messages()[message].source;
}

void Trial::delivered(NodeIndex node, ByteView payload, Time now) {
  const auto message = traffic_.identify(payload);
  if (!message || !may_arrive(*message, node) || fates_[*message].refused) {
    ++result_.wrong;
    return;
  }
  arrive(*message, node, now);
  if (node + 1 == network_.size() && !flow_of(*message).texts.empty()) {
    result_.texts_at_last_node[*message] = as_text(payload.subspan(min_message_bytes));
  }
}

// A file whose source gave up halfway counts as refused, and yet its first pieces arrive.
void Trial::delivered_piece(NodeIndex node, ByteView payload, Time now) {
  const auto piece = traffic_.identify_piece(payload);
  if (!piece || !may_arrive(piece->file, node)) {
    ++result_.wrong;
    return;
  }
  std::set<std::size_t>& held = pieces_[{piece->file, node}];
  const bool is_new = held.insert(piece->number).second;
  if (is_new && held.size() == traffic_.messages()[piece->file].pieces()) {
    arrive(piece->file, node, now);
  }
}

void Trial::arrive(MessageIndex message, NodeIndex node, Time now) {
  if (follower_) follower_->delivered(node, message, now);
  Pair& pair = pair_of(message, node);
  if (pair.seen) ++result_.repeated;
  pair.seen = true;
  for (std::optional known = message; known && settle(*known, node, now);) {
    known = fates_[*known].replaces;
  }
}

void Trial::confirmed(MessageIndex message, NodeIndex node) {
  if (message >= fates_.size() || node >= network_.size()) return;
  Pair& pair = pair_of(message, node);
  if (pair.owes_receipt) ++fates_[message].receipts;
  pair.owes_receipt = false;
}

void Trial::confirmed_in_order(MessageIndex message, NodeIndex node) {
  if (node < network_.size() && pair_of(message, node).settled) return confirmed(message, node);
  ++result_.wrong;
}

bool Trial::settle(MessageIndex message, NodeIndex node, Time now) {
  Pair& pair = pair_of(message, node);
  if (pair.settled) return false;
  if (pair.awaited) {
    Fate& fate = fates_[message];
    const Duration delay = std::max(now - fate.offered_at, Duration{});
    const auto seconds = static_cast<float>(to_seconds(delay));
    const std::size_t flow = traffic_.messages()[message].flow;
    const bool in_time = delay <= scenario_.deadline_of(scenario_.flows[flow]);
    (in_time ? delays_[flow].in_time : delays_[flow].late).push_back(seconds);
    fate.slowest = std::max(fate.slowest, seconds);
    fate.in_time += in_time;
    result_.node_delivered[node] += in_time;
    traffic_end_ = std::max(traffic_end_, now);
  }
  pair.awaited = false;
  pair.settled = true;
  return true;
}

void Trial::restarted(NodeIndex node) {
  for (std::size_t i = node; i < pairs_.size(); i += network_.size()) pairs_[i].seen = false;
}

void Trial::Delays::summarize(Tally& tally) {
  std::sort(in_time.begin(), in_time.end());
  std::sort(late.begin(), late.end());
  tally.pairs_delivered = in_time.size();
  tally.pairs_within_2s = count_within(in_time, 2);
  tally.delay_p50 = percentile(in_time, 0.5);
  tally.delay_p90 = percentile(in_time, 0.9);
  tally.delay_p99 = percentile(in_time, 0.99);
  tally.delay_max = percentile(in_time, 1);
  for (std::size_t point = 0; point < curve_points; ++point) {
    tally.curve.push_back(count_within(in_time, curve_seconds(point)) +
                          count_within(late, curve_seconds(point)));
  }
}

void Trial::count_flows(RunResult& result) const {
  for (FlowResult& flow : result.flows) {
    flow.slowest.assign(time_line_points, -1);
    flow.offered.assign(time_line_points, 0);
    flow.missed.assign(time_line_points, 0);
  }
  // A refused message has no story, so any other is worse.
  std::vector<std::tuple<bool, std::uint32_t, float>> worst(result.flows.size(), {false, 0, -2});
  for (MessageIndex message = 0; message < fates_.size(); ++message) {
    const Fate& fate = fates_[message];
    if (fate.offered_at == never || !is_measured(message)) continue;
    const PlannedMessage& planned = traffic_.messages()[message];
    FlowResult& flow = result.flows[planned.flow];
    for (Tally* tally : {static_cast<Tally*>(&flow), static_cast<Tally*>(&result)}) {
      ++(fate.refused ? tally->refused : tally->messages);
      (fate.refused ? tally->pairs_refused : tally->pairs) += fate.audience;
      tally->pairs_not_meant += fate.not_meant;
      if (!fate.refused && asks_for_receipts(message)) tally->receipts_asked += fate.audience;
      tally->receipts += fate.receipts;
    }
    const auto into = (planned.at - Time{scenario_.lead_in()}) * time_line_points;
    const auto span =
        std::min(static_cast<std::size_t>(into / scenario_.duration), time_line_points - 1);
    const std::uint32_t missed = fate.audience - fate.in_time;
    flow.slowest[span] = std::max<double>(flow.slowest[span], fate.slowest);
    flow.offered[span] += fate.audience;
    flow.missed[span] += missed;
    const std::tuple badness(!fate.refused, missed, fate.slowest);
    if (badness <= worst[planned.flow]) continue;
    worst[planned.flow] = badness;
    flow.worst_message = message;
  }
}

void Trial::warn_of_short_run(RunResult& result) const {
  for (MessageIndex message = 0; message < fates_.size(); ++message) {
    const Fate& fate = fates_[message];
    const Flow& flow = flow_of(message);
    if (!flow.deadline || fate.refused || fate.in_time == fate.audience) continue;
    if (fate.offered_at + *flow.deadline <= end()) continue;
    result.warnings.push_back("The run ended before the deadline of " + flow.label() +
                              ", with messages on their way; raise the drain.");
    return;
  }
}

RunResult Trial::finish(const Stats& total) {
  RunResult result = result_;
  result.counters = counters_since(warm_up_, total);
  result.warm_up_frames = warm_up_.frames_sent;
  count_flows(result);
  Delays all;
  for (std::size_t flow = 0; flow < delays_.size(); ++flow) {
    Delays& own = delays_[flow];
    own.summarize(result.flows[flow]);
    if (delays_.size() == 1) break;
    all.in_time.insert(all.in_time.end(), own.in_time.begin(), own.in_time.end());
    all.late.insert(all.late.end(), own.late.begin(), own.late.end());
  }
  (delays_.size() == 1 ? delays_.front() : all).summarize(result);
  if (follower_) result.story = follower_->story();
  warn_of_short_run(result);
  const auto& flows = scenario_.flows;
  if (!has_all_options_ &&
      std::any_of(flows.begin(), flows.end(), std::mem_fn(&Flow::needs_all_options))) {
    result.warnings.emplace_back(
        "Only reliable has audiences, receipts and durable messages. The others sent plain "
        "messages to all, and the same nodes were counted.");
  }
  if (result.pairs + result.pairs_refused == 0) {
    result.warnings.emplace_back("No message was sent to a node that had a path from its source.");
  }
  return result;
}

}  // namespace rldp::lab
