#pragma once

#include <algorithm>
#include <optional>
#include <set>
#include <string>
#include <utility>

#include "daemon/links/link_monitor.hpp"
#include "daemon/tunnel/frame_forwarder.hpp"
#include "daemon/tunnel/report.hpp"
#include "daemon/tunnel/tap_link.hpp"
#include "lib/config/settings.hpp"

namespace rldp::daemon {

/// A virtual interface whose IP multicast and broadcast come out of every other node's. It joins a
/// FrameForwarder to the kernel's device, and follows that into and out of a bridge.
class Tunnel {
 public:
  /// Makes the interface that `settings.tun` names, and brings it up. Throws Failure.
  Tunnel(EventLoop& loop, const Settings& settings, Engine& engine, Counts& counts);

  /// Reads the interface, and gives the engine one packet if it has room. Returns whether it should
  /// be called again.
  bool offer(Time now);
  void handle(const Event& event, Time now) { forwarder_.handle_event(event, now); }
  /// From now on it only sends what it has read.
  void stop_reading() { is_reading_ = false; }
  /// When offer() next has work, apart from the engine making room.
  Time deadline() const { return std::min(forwarder_.deadline(), groups_due()); }
  TunnelReport report(Time now) const;

  /// The multicast groups that this node wants, for Engine::set_interests().
  std::set<AudienceKey> interests() const { return interests_; }
  /// Whether offer() has changed them since this was last asked.
  bool poll_interests_changed() { return std::exchange(interests_changed_, false); }

 private:
  void reopen();
  /// Returns whether there may be more.
  bool read_frames(Time now);
  void follow_link(Time now);
  Time groups_due() const;
  void follow_groups(Time now);
  void log_role(Time now);

  EventLoop& loop_;
  TapLink link_;
  LinkMonitor monitor_;
  bool link_changed_ = true;
  bool is_reading_ = true;
  TapState state_;
  /// What the MTU was, if it is ours that holds now.
  std::optional<std::size_t> mtu_before_bridge_;
  bool stood_by_ = false;
  std::optional<Watch> device_;
  Time waiting_since_ = never;
  Bytes buffer_;
  FrameForwarder forwarder_;
  std::set<AudienceKey> interests_;
  bool interests_changed_ = false;
  Time groups_read_at_ = long_ago;
};

}  // namespace rldp::daemon
