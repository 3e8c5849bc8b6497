#include "daemon/tunnel/tunnel.hpp"

#include <fmt/format.h>

#include "daemon/os/log.hpp"
#include "daemon/tunnel/explanation.hpp"
#include "lib/config/failure.hpp"

namespace rldp::daemon {
namespace {

/// The user may raise the MTU as far as IP goes, and a frame may have two VLAN tags.
constexpr std::size_t longest_frame = 22 + 65535;
/// Reading never waits for the engine, or packets would stand in the kernel's one queue. This many
/// at a time leave the loop its other work.
constexpr int frames_a_turn = 64;
/// The kernel tells of most joins by a report. The others are found this soon.
constexpr Duration groups_interval = std::chrono::milliseconds(900);
/// A LAN full of reports must not keep the daemon reading the kernel's list.
constexpr Duration least_groups_interval = std::chrono::milliseconds(50);

}  // namespace

Tunnel::Tunnel(EventLoop& loop, const Settings& settings, Engine& engine, Counts& counts)
    : loop_(loop),
      link_(settings.tun.value_or("")),
      monitor_(loop, [this] { link_changed_ = true; }),
      device_(std::in_place, loop, link_.open(), [](Readiness) {}),
      buffer_(longest_frame),
      forwarder_({settings.name, settings.tun_lifetime, settings.tun_dhcp, settings.tun_prune},
                 engine, counts, [this](ByteView frame) {
                   return device_ && ::write(device_->fd(), frame.data(), frame.size()) >= 0;
                 }) {}

void Tunnel::reopen() {
  device_.reset();
  try {
    device_.emplace(loop_, link_.open(), [](Readiness) {});
    log(LogLevel::warning,
        link_.name() + " was deleted, and is made anew; give it its addresses again");
  } catch (const Failure& failure) {
    log(LogLevel::error, failure.what());
  }
}

bool Tunnel::offer(Time now) {
  if (std::exchange(link_changed_, false)) follow_link(now);
  const bool more_to_read = is_reading_ && read_frames(now);
  const bool sent = forwarder_.offer(now);
  if (now >= groups_due()) follow_groups(now);
  log_role(now);
  return sent || more_to_read;
}

bool Tunnel::read_frames(Time now) {
  if (!device_ || device_->awaits(Readiness::readable)) return false;
  for (int count = 0; count < frames_a_turn; ++count) {
    const ssize_t length = ::read(device_->fd(), buffer_.data(), buffer_.size());
    if (length < 0 && errno == EBADFD) {
      reopen();
      break;
    }
    if (length < 0) {
      waiting_since_ = never;
      device_->await(Readiness::readable);
      return false;
    }
    const std::size_t kept = std::min(static_cast<std::size_t>(length), buffer_.size());
    // The device gives no times, so after a stall all that it holds counts as that old.
    if (const Time since = loop_.unread_since(); since < now)
      waiting_since_ = std::min(waiting_since_, since);
    forwarder_.handle_frame(ByteView(buffer_).first(kept), now,
                            now - std::min(now, waiting_since_));
  }
  return true;
}

// What cannot be set shows in the next state, and so in the report.
void Tunnel::follow_link(Time now) {
  const TapState before = std::exchange(state_, link_.state());
  const bool moved = state_.bridge_index != before.bridge_index;
  if (state_.bridge_index == 0) {
    if (!moved) return;
    forwarder_.leave_lan();
    const auto mtu = std::exchange(mtu_before_bridge_, std::nullopt);
    if (mtu && state_.mtu == bridged_mtu) link_.set_mtu(*mtu);
    log(LogLevel::info, fmt::format("{} has left the bridge {}", link_.name(), before.bridge));
    return;
  }
  if (moved) {
    if (state_.mtu < bridged_mtu && !link_.set_mtu(bridged_mtu)) mtu_before_bridge_ = state_.mtu;
    log(LogLevel::info, fmt::format("{} is a port of the bridge {}", link_.name(), state_.bridge));
  }
  if (state_.groups == TapState::Groups::by_advertisement) link_.ask_for_all_groups();
  if (moved || (state_.forwarding && !before.forwarding)) forwarder_.join_lan(now);
  forwarder_.handle_link_change();
}

Time Tunnel::groups_due() const {
  return groups_read_at_ +
         (forwarder_.joined_groups().has_news() ? least_groups_interval : groups_interval);
}

void Tunnel::follow_groups(Time now) {
  groups_read_at_ = now;
  const auto own = link_.groups(state_.bridge);
  // A bridge's port takes all in any case.
  const bool takes_all = state_.takes_all_groups && state_.bridge_index == 0;
  JoinedGroups& joined_groups = forwarder_.joined_groups();
  joined_groups.set_own_groups(own.value_or(std::set<GroupAddress>{}), !own || takes_all);
  std::set<AudienceKey> keys = joined_groups.keys(now);
  interests_changed_ |= keys != interests_;
  interests_ = std::move(keys);
}

void Tunnel::log_role(Time now) {
  const auto& gateway = forwarder_.gateway();
  const bool standby = gateway && gateway->election().role(now) == GatewayRole::standby;
  if (std::exchange(stood_by_, standby) == standby || !gateway) return;
  log(LogLevel::info,
      link_.name() + (standby ? " stands by, as another node carries the packets of its LAN"
                              : " takes over the packets of its LAN"));
}

TunnelReport Tunnel::report(Time now) const {
  return explain(link_.name(), link_.state(), forwarder_, now);
}

}  // namespace rldp::daemon
