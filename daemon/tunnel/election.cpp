#include "daemon/tunnel/election.hpp"

#include <algorithm>

namespace rldp::daemon {
namespace {

constexpr Duration hurried_interval = std::chrono::milliseconds(100);
/// Long enough for the others to answer a newcomer, which they do in a hurry.
constexpr Duration listening_time = std::chrono::milliseconds(400);

}  // namespace

Election::Election(NodeId self, std::string name, Time now)
    : self_(self), name_(std::move(name)), begun_(now), listening_until_(now + listening_time) {}

Election::Peer* Election::meet(NodeId node, const std::string& name, Time now) {
  if (!peers_.contains(node)) {
    if (peers_.size() == max_peers) return nullptr;
    hurry();
  }
  Peer& peer = peers_[node];
  peer.name = name;
  peer.heard_at = now;
  return &peer;
}

bool Election::handle_announcement(const Announcement& announcement, Time now) {
  if (announcement.node == self_) return false;
  Peer* peer = meet(announcement.node, announcement.name, now);
  // Each VLAN brings a copy.
  if (peer == nullptr || (peer->made && announcement.made <= *peer->made)) return false;
  peer->made = announcement.made;
  const GatewayRole own = role(now);
  const bool active = own == GatewayRole::active;
  if (active != announcement.active ? active : self_ < announcement.node) {
    return echoes_.try_take(now);
  }
  // Its echo may need a while, if this node has only just started and has no neighbour yet.
  if (own == GatewayRole::listening) listening_until_ = begun_ + validity;
  return false;
}

void Election::handle_echo(Time made, NodeId from, const std::string& name, Time now) {
  if (made < begun_ || made > now || now - made >= validity) return;
  standby_until_ = std::max(standby_until_, made + validity);
  listening_until_ = long_ago;
  meet(from, name, now);
}

Time Election::announcement_due() const {
  const bool listening = announced_at_ < listening_until_;
  return announced_at_ + (hurried_ ? hurried_interval : listening ? interval / 4 : interval);
}

std::optional<Announcement> Election::poll_announcement(Time now) {
  polled_at_ = now;
  std::erase_if(peers_, [&](const auto& peer) { return now - peer.second.heard_at >= validity; });
  if (now < announcement_due()) return std::nullopt;
  announced_at_ = now;
  hurried_ = false;
  return Announcement{self_, now, role(now) == GatewayRole::active, name_};
}

Time Election::deadline() const {
  const Time change = std::max(listening_until_, standby_until_);
  return std::min(announcement_due(), change > polled_at_ ? change : never);
}

GatewayRole Election::role(Time now) const {
  if (now < standby_until_) return GatewayRole::standby;
  return now < listening_until_ ? GatewayRole::listening : GatewayRole::active;
}

bool Election::shares_lan_with(NodeId node, Time now) const {
  const auto peer = peers_.find(node);
  return peer != peers_.end() && now - peer->second.heard_at < validity;
}

}  // namespace rldp::daemon
