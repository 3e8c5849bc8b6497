#include "emulation/media/sim/simulator.hpp"

#include <stdexcept>
#include <utility>

#include "emulation/media/trial/addresses.hpp"
#include "emulation/media/trial/node_setup.hpp"
#include "emulation/media/trial/run_result.hpp"
#include "emulation/scenario/seeds.hpp"

namespace rldp::lab {
namespace {

/// An engine whose deadline stays in the past would keep a daemon's processor busy for good.
constexpr unsigned max_overdue_turns = 10'000;

/// About what the daemon's receive buffer holds.
constexpr std::size_t max_unread_frames = 2000;

/// As often as the daemon asks the driver.
constexpr Duration station_rate_interval = std::chrono::seconds(2);

std::optional<InterfaceTraits> traits_of(const SimulatedInterface& settings) {
  if (!settings.up) return std::nullopt;
  if (!settings.tells_traits) return InterfaceTraits{};
  return InterfaceTraits{.rate = settings.tells_rate ? settings.rate : 0,
                         .is_radio = settings.is_radio,
                         .rates = settings.rates,
                         .has_unicast = settings.unicast_rate > 0,
                         .hides_queue = settings.hidden_queue > 0};
}

}  // namespace

Simulator::Simulator(std::uint64_t seed) : seed_(seed), random_(seed_for(seed, Draw::channel)) {}

NodeIndex Simulator::add_node(EngineConfig config) {
  const NodeIndex index = nodes_.size();
  if (config.name.empty()) config.name = std::to_string(index);
  nodes_.emplace_back().config = std::move(config);
  nodes_.back().interfaces.emplace_back();
  start(index);
  return index;
}

void Simulator::start(NodeIndex index) {
  Node& node = nodes_[index];
  EngineConfig config = node.config;
  if (node.starts > 0 || config.seed == Seed{})
    config.seed = engine_seed(seed_, index, node.starts);
  ++node.starts;
  if (config.state) node.disk.recall_lives(*config.state);
  node.engine.emplace(std::move(config), now_);
  if (node.config.state) node.disk.start(*node.engine, now_);
  node.engine->set_interests(node.interests);
  node.engine->set_mtu(node.mtu);
  for (InterfaceIndex interface = 0; interface < node.interfaces.size(); ++interface) {
    tell_traits({index, interface});
  }
}

Simulator::Transmitter& Simulator::transmitter(Attachment which) {
  return nodes_.at(which.node).interfaces.at(which.interface);
}

bool Simulator::Transmitter::has_room(Time now) {
  for (; !leaving.empty() && leaving.front() <= now; leaving.pop_front()) {
    socket.remove_oldest(leaving.front());
  }
  return settings.up && socket.room_at() <= now;
}

void Simulator::tell_traits(Attachment which) {
  if (!running(which.node)) return;
  engine(which.node).set_interface(which.interface, traits_of(transmitter(which).settings), now_);
}

Attachment Simulator::add_interface(NodeIndex node, const SimulatedInterface& settings) {
  auto& interfaces = nodes_[node].interfaces;
  if (interfaces.size() == max_interfaces) throw std::logic_error("a node has too many interfaces");
  const Attachment added(node, static_cast<InterfaceIndex>(interfaces.size()));
  interfaces.push_back({{.up = false}});
  set_interface(added, settings);
  return added;
}

void Simulator::set_interface(Attachment which, const SimulatedInterface& settings) {
  const bool comes_up = settings.up && !transmitter(which).settings.up;
  transmitter(which).settings = settings;
  transmitter(which).socket.set_hidden_frames(settings.hidden_queue);
  tell_traits(which);
  if (comes_up && running(which.node)) engine(which.node).handle_link_up(now_);
}

void Simulator::set_rate(Attachment which, double bits_per_second) {
  transmitter(which).settings.rate = bits_per_second;
  tell_traits(which);
}

void Simulator::stop(NodeIndex node) {
  if (!running(node)) return;
  add_counters(nodes_[node].earlier_lives, engine(node).stats());
  nodes_[node].engine.reset();
  nodes_[node].held = {};
  nodes_[node].is_frozen = false;
  nodes_[node].unread.clear();
}

void Simulator::thaw(NodeIndex node) {
  nodes_[node].is_frozen = false;
  for (const Happening& arrival : std::exchange(nodes_[node].unread, {})) receive(arrival);
  wake_by(node, now_);
}

void Simulator::restart(NodeIndex node) {
  stop(node);
  start(node);
}

void Simulator::set_mtu(NodeIndex node, std::size_t mtu) {
  nodes_[node].mtu = mtu;
  if (running(node)) engine(node).set_mtu(mtu);
}

void Simulator::set_interests(NodeIndex node, const Interests& interests) {
  nodes_[node].interests = interests;
  if (running(node)) engine(node).set_interests(interests);
}

SendResult Simulator::send(NodeIndex node, std::string_view topic, ByteView data, Channel channel,
                           const MessageOptions& options) {
  Engine& source = engine(node);
  const SendResult result = source.send(channel, topic, data, now_, options);
  nodes_[node].disk.serve(source, now_);
  return result;
}

SendResult Simulator::send(NodeIndex node, std::string_view topic, ByteView data,
                           const MessageOptions& options) {
  return send(node, topic, data, Channel::application, options);
}

void Simulator::send_when_able(NodeIndex node, std::string_view topic, ByteView data,
                               const MessageOptions& options) {
  nodes_[node]
      .held.at(static_cast<std::size_t>(options.priority))
      .push_back({std::string(topic), to_bytes(data), options, now_});
  wake_by(node, now_);
}

std::size_t Simulator::held(NodeIndex node) const {
  std::size_t count = 0;
  for (const auto& queue : nodes_[node].held) count += queue.size();
  return count;
}

void Simulator::inject(Attachment at, ByteView frame) {
  queue_.push({now_, ++happenings_, at, size(), std::make_shared<Bytes>(to_bytes(frame))});
}

Engine& Simulator::engine(NodeIndex node) {
  auto& engine = nodes_[node].engine;
  if (!engine) throw std::logic_error("node " + std::to_string(node) + " is stopped");
  wake_by(node, now_);
  return *engine;
}

Stats Simulator::total_stats() const {
  return sum_of(stats_of_each());
}

std::vector<Stats> Simulator::stats_of_each() const {
  std::vector<Stats> each;
  for (const Node& node : nodes_) {
    each.push_back(node.earlier_lives);
    if (node.engine) add_counters(each.back(), node.engine->stats());
  }
  return each;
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
  Node& node = nodes_[next.to.node];
  if (!next.frame) {
    if (node.alarm != now_) return true;
    node.alarm = never;
    if (node.due > now_) {
      wake_by(next.to.node, node.due);
      return true;
    }
  } else {
    receive(next);
  }
  serve(next.to.node);
  return true;
}

void Simulator::receive(const Happening& arrival) {
  auto& engine = nodes_[arrival.to.node].engine;
  Transmitter& own = transmitter(arrival.to);
  if (!engine || !own.settings.up) return;
  if (Node& node = nodes_[arrival.to.node]; node.is_frozen) {
    if (node.unread.size() < max_unread_frames) node.unread.push_back(arrival);
    return;
  }
  const Port port{arrival.to.interface, link_address(arrival.from.node, arrival.from.interface)};
  engine->handle_frame(*arrival.frame, port, now_, now_ - arrival.at);
  Path* back = own.settings.unicast_rate > 0 ? find_hop(own.paths, arrival.from) : nullptr;
  if (!back || now_ - back->rate_reported < station_rate_interval) return;
  back->rate_reported = now_;
  const double fastest = own.settings.unicast_rate;
  const bool is_firmware = own.settings.hidden_queue > 0;
  engine->set_station_rate(port, is_firmware ? fastest : std::min(fastest, back->link.top_rate),
                           now_);
}

// Any callback may stop the node, so each stage looks for the engine again.
void Simulator::serve(NodeIndex index) {
  Node& node = nodes_[index];
  node.due = never;
  if (!node.engine || node.is_frozen) return;
  node.engine->handle_time(now_);
  Time wanted = offer_held(node, *node.engine);
  if (on_turn) wanted = std::min(wanted, on_turn(index, *node.engine));
  if (node.engine) node.disk.serve(*node.engine, now_);
  for (InterfaceIndex interface = 0; interface < node.interfaces.size(); ++interface) {
    while (node.engine && node.interfaces[interface].has_room(now_)) {
      const auto frame = node.engine->poll_frame(now_, interface);
      if (!frame) break;
      transmit({index, interface}, *frame);
    }
  }
  while (node.engine) {
    node.disk.serve(*node.engine, now_);
    const auto event = node.engine->poll_event();
    if (!event) break;
    confirm_if_asked(*node.engine, *event, now_);
    if (on_event) on_event(index, *event);
  }
  while (node.engine && on_note) {
    const auto note = node.engine->poll_note();
    if (!note) break;
    on_note(index, *note);
  }
  plan_next_turn(index, wanted);
}

// Returns when the first of those that stay held will expire.
Time Simulator::offer_held(Node& node, Engine& engine) {
  Time expiry = never;
  for (auto& queue : node.held) {
    for (; !queue.empty(); queue.pop_front()) {
      const auto& [topic, data, options, since] = queue.front();
      const SendStatus status =
          engine.send(Channel::application, topic, data, now_, options, now_ - since).status;
      if (status == SendStatus::busy) {
        if (options.lifetime) expiry = std::min(expiry, since + *options.lifetime);
        break;
      }
      if (status == SendStatus::expired) {
        ++node.expired;
      } else if (status != SendStatus::accepted) {
        throw std::logic_error("a held message was refused");
      }
    }
  }
  return expiry;
}

void Simulator::plan_next_turn(NodeIndex index, Time wanted) {
  Node& node = nodes_[index];
  if (!node.engine) return;
  InterfaceMask with_room;
  for (InterfaceIndex interface = 0; interface < node.interfaces.size(); ++interface) {
    Transmitter& own = node.interfaces[interface];
    with_room[interface] = own.has_room(now_);
    if (with_room[interface]) continue;
    if (!own.leaving.empty()) wanted = std::min(wanted, own.leaving.front());
    if (own.socket.room_at() > now_) wanted = std::min(wanted, own.socket.room_at());
  }
  const Time deadline = node.engine->deadline(with_room);
  node.overdue_turns = deadline <= now_ ? node.overdue_turns + 1 : 0;
  if (node.overdue_turns > max_overdue_turns) {
    throw std::logic_error("the deadline of node " + std::to_string(index) + " stays in the past");
  }
  wake_by(index, std::max(std::min(deadline, wanted), now_ + Duration{1}));
}

void Simulator::wake_by(NodeIndex index, Time time) {
  Node& node = nodes_[index];
  node.due = std::min(node.due, time);
  if (node.due >= node.alarm) return;
  node.alarm = node.due;
  queue_.push({node.alarm, ++happenings_, index});
}

}  // namespace rldp::lab
