#include "daemon/tunnel/frame_forwarder.hpp"

#include <algorithm>

#include "daemon/tunnel/lan_frames.hpp"

namespace rldp::daemon {
namespace {

/// A host sends a datagram's fragments back to back.
constexpr Duration leaving_patience = std::chrono::seconds(2);
/// Twice what the kernel would give them, as they may be mended after a split.
constexpr Duration arriving_patience = std::chrono::seconds(60);

}  // namespace

FrameForwarder::FrameForwarder(ForwarderConfig config, Engine& engine, Counts& counts,
                               Output output)
    : config_(std::move(config)),
      engine_(engine),
      counts_(counts),
      output_(std::move(output)),
      leaving_(leaving_patience, counts, engine.memory()),
      queue_(config_.lifetime, counts, engine.memory()),
      arriving_(arriving_patience, counts, engine.memory()),
      resequencer_(engine.memory()) {
  if (config_.prunes && engine.has_all_options()) heavy_flows_.emplace();
}

void FrameForwarder::join_lan(Time now) {
  gateway_.emplace(engine_.id(), config_.name, now);
  joined_groups_.join_lan();
}

void FrameForwarder::leave_lan() {
  gateway_.reset();
  joined_groups_.leave_lan();
}

GatewayRole FrameForwarder::role(Time now) const {
  return gateway_ ? gateway_->election().role(now) : GatewayRole::active;
}

void FrameForwarder::handle_link_change() {
  if (gateway_) gateway_->handle_link_change();
}

bool FrameForwarder::may_cross(const std::optional<PacketFacts>& facts, Time now) {
  if (facts && CrossingRules{gateway_.has_value(), config_.dhcp}.allow(*facts)) {
    if (gateway_) gateway_->note_vlan(facts->flow.endpoints.vlans[0], now);
    return true;
  }
  const bool configures = facts && gateway_ && CrossingRules{.dhcp = true}.allow(*facts);
  ++(configures ? counts_.tunnel_packets_kept_local : counts_.tunnel_packets_dropped);
  return false;
}

bool FrameForwarder::may_pass(const Datagram& datagram, Heading heading, Time now) {
  if (!gateway_) return true;
  const bool standby = role(now) == GatewayRole::standby;
  if (!standby && !gateway_->comes_back(datagram, heading, now)) return true;
  (standby ? counts_.tunnel_packets_left_to_gateway : counts_.tunnel_packets_looped) +=
      datagram.frames.size();
  return false;
}

void FrameForwarder::handle_frame(ByteView frame, Time now, Duration waited) {
  const auto facts = read_packet(frame);
  if (facts && facts->purpose == PacketPurpose::announcement && gateway_) {
    const auto heard = read_announcement(frame, *facts);
    if (heard && gateway_->election().handle_announcement(*heard, now) &&
        (echoes_.size() < Election::max_peers || echoes_.contains(heard->node))) {
      echoes_[heard->node] = heard->made;
    }
    return;
  }
  if (facts) joined_groups_.handle_frame(frame, *facts, now);
  if (!may_cross(facts, now) || !facts) return;
  auto datagram = leaving_.add(frame, *facts, {}, now - waited, now);
  if (!datagram || !may_pass(*datagram, Heading::to_mesh, now)) return;
  if (heavy_flows_) datagram->interest = heavy_flows_->interest_for(*datagram, now);
  queue_.push(std::move(*datagram), now);
}

void FrameForwarder::handle_event(const Event& event, Time now) {
  const auto is_for_us = [this](const Message& message) {
    return message.channel == Channel::tunnel && message.node != engine_.id();
  };
  if (const auto* delivery = std::get_if<Delivery>(&event)) {
    if (!is_for_us(*delivery->message)) return;
    handle_message(*delivery->message, now);
  } else if (const auto* ordered = std::get_if<OrderedDelivery>(&event)) {
    // This ends the wait for what expired, was given up, or was sent before we started.
    const auto is_tunnels = [](const auto& head) { return head->channel == Channel::tunnel; };
    if (!is_for_us(*ordered->message) || std::ranges::any_of(ordered->behind, is_tunnels)) return;
    const TunnelTopic topic = read_topic(ordered->message->topic);
    if (const auto* place = std::get_if<FlowPlace>(&topic)) {
      resequencer_.settle(ordered->message->node, *place);
    }
  }
  deliver(now);
}

void FrameForwarder::handle_message(const Message& message, Time now) {
  const TunnelTopic topic = read_topic(message.topic);
  if (const auto* echo = std::get_if<GatewayEcho>(&topic)) return handle_echo(*echo, message, now);
  const auto facts = read_packet(message.data);
  if (facts && facts->purpose == PacketPurpose::announcement) {
    if (const auto carried = read_announcement(message.data, *facts)) {
      handle_echo({carried->node, carried->made}, message, now);
    }
    return;
  }
  if (!may_cross(facts, now) || !facts) return;
  // What another gateway of this LAN sends came from the LAN.
  if (gateway_ && gateway_->election().shares_lan_with(message.node, now)) {
    ++counts_.tunnel_packets_left_to_gateway;
    return;
  }

  joined_groups_.handle_arrival(*facts, now);
  std::optional<FlowPlace> place;
  if (const auto* named = std::get_if<FlowPlace>(&topic)) place = *named;
  const Time born = message.born == long_ago ? now : message.born;
  auto datagram =
      arriving_.add(message.data, *facts, {message.node, place.value_or(FlowPlace{})}, born, now);
  if (!datagram) return;
  // Our own setting holds too, since the source may have none, or an older node may have lost it.
  Time expires = never;
  for (const auto& lifetime : {message.options.lifetime, config_.lifetime}) {
    if (lifetime) expires = std::min(expires, datagram->born + *lifetime);
  }
  resequencer_.add(message.node, place, {std::move(*datagram), expires}, now);
}

void FrameForwarder::handle_echo(const GatewayEcho& echo, const Message& message, Time now) {
  if (!gateway_ || echo.gateway != engine_.id()) return;
  gateway_->election().handle_echo(echo.announced, message.node, message.source, now);
}

void FrameForwarder::deliver(Time now) {
  paused_ = role(now) == GatewayRole::listening;
  while (!paused_ || resequencer_.is_full()) {
    const auto arrival = resequencer_.poll(now);
    if (!arrival) return;
    if (now > arrival->expires) {
      counts_.tunnel_packets_expired += arrival->datagram.frames.size();
    } else if (may_pass(arrival->datagram, Heading::to_lan, now)) {
      for (const Bytes& frame : arrival->datagram.frames) {
        ++(output_(frame) ? counts_.tunnel_packets_delivered : counts_.tunnel_packets_dropped);
      }
    }
  }
}

bool FrameForwarder::offer(Time now) {
  leaving_.expire(now);
  arriving_.expire(now);
  if (gateway_) {
    for (const Bytes& frame : gateway_->poll_frames(now)) output_(frame);
  }
  deliver(now);
  send_echoes(now);
  return !paused_ && queue_.offer([&](const auto& next) { return send(next, now); }, now);
}

bool FrameForwarder::send(const FairQueue::Offer& offer, Time now) {
  if (role(now) == GatewayRole::standby) {
    ++counts_.tunnel_packets_left_to_gateway;
    return true;
  }
  const std::string topic = to_topic(offer.place);
  const MessageOptions options{.lifetime = config_.lifetime,
                               .priority = offer.priority,
                               .audience = {.interest = offer.interest}};
  const SendStatus status =
      engine_.send(Channel::tunnel, topic, offer.frame, now, options, offer.waited).status;
  if (status == SendStatus::busy) return false;
  ++(status == SendStatus::accepted ? counts_.tunnel_packets_sent : counts_.tunnel_packets_expired);
  return true;
}

void FrameForwarder::send_echoes(Time now) {
  const MessageOptions options{.lifetime = Election::validity, .priority = Priority::high};
  std::erase_if(echoes_, [&](const auto& owed) {
    const std::string topic = to_topic(GatewayEcho{owed.first, owed.second});
    return engine_.send(Channel::tunnel, topic, {}, now, options).status != SendStatus::busy;
  });
}

Time FrameForwarder::deadline() const {
  return std::min(paused_ ? never : resequencer_.deadline(),
                  gateway_ ? gateway_->deadline() : never);
}

}  // namespace rldp::daemon
