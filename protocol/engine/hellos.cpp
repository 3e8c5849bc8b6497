#include <algorithm>

#include "protocol/engine/layers.hpp"
#include "protocol/engine/neighbor_reports.hpp"

namespace rldp {

void Engine::Layers::handle_hello(NodeId sender, wire::Hello hello, const Port& port, Time now) {
  const bool starting = hello.starting || hello_timer_.is_starting(now);
  const bool was_mixed = neighborhood_.is_mixed(now);
  const bool is_stranger = !neighborhood_.table().contains(short_id(sender));
  const auto outcome = neighborhood_.handle_hello(sender, std::move(hello), port, now);
  if (outcome.newly_proven) link_.trust(sender);
  if (outcome.needs_usual_interval) hello_timer_.reset(now);
  if ((starting || outcome.is_urgent) && (outcome.newly_proven || outcome.needs_echo)) {
    hello_timer_.hurry(neighborhood_.table().size(), now);
  }
  // Stores wait for whoever meets us, so our hellos are repeated until it is a neighbour.
  if (is_stranger && (latest_.is_in_use() || kept_.is_in_use())) {
    greeted_ = sender;
    hello_timer_.announce(neighborhood_.table().size(), now);
  } else if (greeted_ == sender && !outcome.needs_echo && !outcome.newly_proven) {
    greeted_.reset();
  }
  if (outcome.is_urgent && !neighborhood_.has_urgent_handshake(now)) hello_timer_.stop_retrying();
  if (!neighborhood_.has_uninformed_neighbor(now)) {
    if (!greeted_) hello_timer_.stop_repeating();
  } else if (!was_mixed || outcome.newly_proven) {
    hello_timer_.announce(neighborhood_.table().size(), now);
  }
  // Whoever told us waits to hear that we know.
  if (!was_mixed && neighborhood_.is_mixed(now)) {
    hello_timer_.hurry(neighborhood_.table().size(), now);
  }
  is_listed_ = is_listed_ || neighborhood_.is_listed();
}

void Engine::Layers::notice_traffic(const wire::Body& body, Time now) {
  if (body.rows.empty() && body.generation_rows.empty() && body.nacks.empty()) return;
  neighborhood_.notice_traffic(now);
  hello_timer_.reset(now);
}

void Engine::Layers::hasten_hello(roster::Roster::Urgency urgency, Time now) {
  using Urgency = roster::Roster::Urgency;
  if (urgency == Urgency::usual_interval) hello_timer_.reset(now);
  if (urgency == Urgency::at_once) hello_timer_.hurry(neighborhood_.table().size(), now);
}

void Engine::Layers::send_hello(Time now) {
  const bool is_periodic =
      hello_timer_.take(neighborhood_.max_slowdown(algorithm_->mode(), now), now);
  wire::Body body{.priority = Priority::high};
  wire::Hello& hello = body.hello.emplace(wire::Hello{.starting = hello_timer_.is_starting(now),
                                                      .mtu = mtu_,
                                                      .keys = link_.key_hints(),
                                                      .name = name_,
                                                      .mode = algorithm_->mode(),
                                                      .slowdown = hello_timer_.slowdown()});
  neighborhood_.write_hello(hello, now);
  // The adverts of a node that leaves are the last chance to learn of a loss.
  if (is_leaving_ || neighborhood_.has_urgent_handshake(now)) hello_timer_.retry(now);
  latest_.extend_hello(body, now);
  kept_.extend_hello(body, now);
  const auto envelope = neighborhood_.envelope(true, link_.key_hints(), mtu_, now);

  // A digest is worth a second fragment, where the links alone fill the first.
  constexpr std::size_t least_room = 128;
  const auto room_left = [&] {
    wire::encode(body, body_bytes_);
    const std::size_t used = wire::long_header_bytes + wire::tag_bytes + body_bytes_.size();
    return std::max(envelope.mtu, used + least_room) - used;
  };
  // A description with the longest name must fit, or it would never spread.
  if (has_roster())
    hasten_hello(roster_.extend_hello(body, std::max(room_left() / 2, least_room), now), now);
  algorithm_->extend_hello(body, room_left(), now);
  post(body, envelope, is_periodic, now);
}

std::vector<NeighborReport> Engine::neighbors(Time now) const {
  return report_neighbors(layers_->neighborhood_, layers_->algorithm_->own_relays(now), now);
}

std::vector<NetworkMember> Engine::members(Time now) const {
  return layers_->roster_.members(now);
}

void Engine::set_faults(Faults faults, Time now) {
  layers_->roster_.set_faults(faults, now);
}

NetworkReport Engine::network(Time now) const {
  return report_network(layers_->neighborhood_, now);
}

}  // namespace rldp
