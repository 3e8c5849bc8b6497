#pragma once

#include <optional>
#include <string>

#include "daemon/os/counts.hpp"
#include "daemon/os/event_loop.hpp"
#include "daemon/tunnel/report.hpp"
#include "lib/config/settings.hpp"
#include "lib/engine/engine.hpp"

namespace rldp::daemon {

/// A virtual interface whose IP multicast and broadcast come out of every other node's. It is a
/// TAP device: Avahi and others pass over a TUN device, which is marked point-to-point.
class Tunnel {
 public:
  /// Makes the interface and brings it up. Throws Failure.
  Tunnel(EventLoop& loop, std::string name, Engine& engine, Counts& counts);
  Tunnel(EventLoop& loop, const Settings& settings, Engine& engine, Counts& counts)
      : Tunnel(loop, settings.tun.value_or(""), engine, counts) {}

  /// Gives the engine a packet if it has room. Meanwhile packets wait in the interface's queue.
  /// Returns whether it should be called again.
  bool offer(Time now);
  void handle(const Event& event);
  void handle(const Event& event, Time /*now*/) { handle(event); }
  /// When offer() next has work, apart from the engine making room.
  Time deadline() const { return never; }
  TunnelReport report(Time /*now*/) const { return {.name = name_}; }

 private:
  void open();
  void reopen();

  EventLoop& loop_;
  std::string name_;
  Engine& engine_;
  Counts& counts_;
  std::optional<Watch> device_;
  Bytes buffer_;
  /// The part of the buffer that waits for the engine.
  ByteView held_;
};

}  // namespace rldp::daemon
