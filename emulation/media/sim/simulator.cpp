#include "emulation/media/sim/simulator.hpp"

#include <stdexcept>

#include "emulation/media/trial/run_result.hpp"
#include "emulation/scenario/seeds.hpp"

namespace rldp::lab {
namespace {

/// An engine whose deadline stays in the past would keep a daemon's processor busy for good.
constexpr unsigned max_overdue_turns = 10'000;

Port port_of(NodeIndex sender) {
  return {.interface = 1,
          .sender_address = {2, 0, 0, 0, static_cast<std::uint8_t>(sender >> 8),
                             static_cast<std::uint8_t>(sender)}};
}

}  // namespace

Simulator::Simulator(std::uint64_t seed) : seed_(seed), random_(seed_for(seed, Draw::channel)) {}

NodeIndex Simulator::add_node(EngineConfig config) {
  const NodeIndex index = nodes_.size();
  if (config.name.empty()) config.name = std::to_string(index);
  nodes_.emplace_back().config = std::move(config);
  start(index);
  return index;
}

void Simulator::start(NodeIndex index) {
  Node& node = nodes_[index];
  EngineConfig config = node.config;
  if (node.starts > 0 || config.seed == Seed{})
    config.seed = engine_seed(seed_, index, node.starts);
  ++node.starts;
  node.engine.emplace(std::move(config), now_);
  node.engine->set_mtu(node.mtu);
  wake_by(index, now_);
}

void Simulator::stop(NodeIndex node) {
  if (!running(node)) return;
  add_counters(earlier_lives_, engine(node).stats());
  nodes_[node].engine.reset();
  nodes_[node].held.clear();
}

void Simulator::restart(NodeIndex node) {
  stop(node);
  start(node);
}

void Simulator::set_link(NodeIndex from, NodeIndex to, const LinkModel& link) {
  auto& paths = nodes_[from].paths;
  auto path = place_of_hop(paths, to);
  if (path == paths.end() || path->to != to) path = paths.insert(path, {to});
  path->link = link;
}

void Simulator::cut_link(NodeIndex from, NodeIndex to) {
  std::erase_if(nodes_[from].paths, [to](const Path& path) { return path.to == to; });
}

void Simulator::connect(NodeIndex a, NodeIndex b, const LinkModel& link) {
  set_link(a, b, link);
  set_link(b, a, link);
}

void Simulator::disconnect(NodeIndex a, NodeIndex b) {
  cut_link(a, b);
  cut_link(b, a);
}

void Simulator::set_links(const Links& links) {
  std::vector<Path> paths;
  for (NodeIndex from = 0; from < links.size(); ++from) {
    auto& before = nodes_[from].paths;
    paths.clear();
    for (const Hop& hop : links[from]) {
      const Path* old = find_hop(before, hop.to);
      paths.push_back({hop.to, hop.link, old && old->lost_last});
    }
    before.swap(paths);
  }
}

void Simulator::set_mtu(NodeIndex node, std::size_t mtu) {
  nodes_[node].mtu = mtu;
  if (running(node)) engine(node).set_mtu(mtu);
}

void Simulator::set_rate(NodeIndex node, double bits_per_second) {
  nodes_[node].bits_per_second = bits_per_second;
}

SendResult Simulator::send(NodeIndex node, std::string_view topic, ByteView data, Channel channel) {
  return engine(node).send(channel, topic, data, now_);
}

void Simulator::send_when_able(NodeIndex node, std::string_view topic, ByteView data) {
  nodes_[node].held.push_back({std::string(topic), to_bytes(data)});
  wake_by(node, now_);
}

void Simulator::inject(NodeIndex node, ByteView frame) {
  queue_.push({now_, ++happenings_, node, size(), std::make_shared<Bytes>(to_bytes(frame))});
}

Engine& Simulator::engine(NodeIndex node) {
  auto& engine = nodes_[node].engine;
  if (!engine) throw std::logic_error("node " + std::to_string(node) + " is stopped");
  wake_by(node, now_);
  return *engine;
}

Stats Simulator::total_stats() const {
  Stats total = earlier_lives_;
  for (const Node& node : nodes_) {
    if (node.engine) add_counters(total, node.engine->stats());
  }
  return total;
}

void Simulator::run_until(Time end) {
  while (take_next(end)) {
  }
  now_ = std::max(now_, end);
}

bool Simulator::run_until(const std::function<bool()>& condition, Duration limit) {
  const Time end = now_ + limit;
  // The condition is tried once an instant, as looking at an engine queues a turn for it.
  while (!condition()) {
    run_until(now_);
    if (now_ >= end) return condition();
    run_until(queue_.empty() ? end : std::min(end, queue_.top().at));
  }
  return true;
}

bool Simulator::take_next(Time end) {
  if (queue_.empty() || queue_.top().at > end) return false;
  const Happening next = queue_.top();
  queue_.pop();
  now_ = next.at;
  Node& node = nodes_[next.node];
  if (!next.frame) {
    if (node.alarm != now_) return true;
    node.alarm = never;
    if (node.due > now_) {
      wake_by(next.node, node.due);
      return true;
    }
  } else if (node.engine) {
    node.engine->handle_frame(*next.frame, port_of(next.from), now_);
  }
  serve(next.node);
  return true;
}

// Any callback may stop the node, so each stage looks for the engine again.
void Simulator::serve(NodeIndex index) {
  Node& node = nodes_[index];
  node.due = never;
  if (node.engine) node.engine->handle_time(now_);
  while (node.engine && !node.held.empty()) {
    const HeldMessage& message = node.held.front();
    if (!node.engine->can_send(message.topic.size() + message.data.size(), now_)) break;
    const auto result = node.engine->send(Channel::application, message.topic, message.data, now_);
    if (result.status != SendStatus::accepted) throw std::logic_error("a held message was refused");
    node.held.pop_front();
  }
  while (node.engine && node.link_free <= now_) {
    const auto frame = node.engine->poll_frame(now_);
    if (!frame) break;
    transmit(index, frame->bytes);
  }
  while (node.engine) {
    const auto event = node.engine->poll_event();
    if (!event) break;
    if (on_event) on_event(index, *event);
  }
  plan_next_turn(index);
}

void Simulator::transmit(NodeIndex index, ByteView bytes) {
  Node& node = nodes_[index];
  if (bytes.size() > node.mtu) throw std::logic_error("an engine sent a frame above its MTU");
  const auto frame = std::make_shared<const Bytes>(to_bytes(bytes));
  const double bits = 8 * static_cast<double>(frame->size());
  node.link_free = now_ + from_seconds(node.bits_per_second > 0 ? bits / node.bits_per_second : 0);
  node.overdue_turns = 0;
  if (on_frame) on_frame(index, *frame);
  for (std::size_t i = 0; i < node.paths.size(); ++i) {
    Path& path = node.paths[i];
    path.lost_last = path.link.loss > 0 && random_.chance(loss_chance(path.link, path.lost_last));
    const auto [to, link, lost] = path;
    if (lost || frame->size() > link.mtu || (drops && drops(index, to, *frame))) continue;
    const int copies = link.duplication > 0 && random_.chance(link.duplication) ? 2 : 1;
    for (int copy = 0; copy < copies; ++copy) {
      const Duration jitter = link.jitter > Duration{} ? random_.up_to(link.jitter) : Duration{};
      queue_.push({node.link_free + link.delay + jitter, ++happenings_, to, index, frame});
    }
  }
}

void Simulator::plan_next_turn(NodeIndex index) {
  Node& node = nodes_[index];
  if (!node.engine) return;
  const bool has_room = node.link_free <= now_;
  const Time deadline = node.engine->deadline(has_room);
  node.overdue_turns = deadline <= now_ ? node.overdue_turns + 1 : 0;
  if (node.overdue_turns > max_overdue_turns) {
    throw std::logic_error("the deadline of node " + std::to_string(index) + " stays in the past");
  }
  const Time next = has_room ? deadline : std::min(deadline, node.link_free);
  wake_by(index, std::max(next, now_ + Duration{1}));
}

void Simulator::wake_by(NodeIndex index, Time time) {
  Node& node = nodes_[index];
  node.due = std::min(node.due, time);
  if (node.due >= node.alarm) return;
  node.alarm = node.due;
  queue_.push({node.alarm, ++happenings_, index});
}

}  // namespace rldp::lab
