#pragma once

#include <string>

#include "daemon/os/event_loop.hpp"

namespace rldp::daemon {

/// Tells systemd how the daemon is, and feeds its watchdog from the loop. Without systemd it does
/// nothing, and costs no wake-up.
class Supervisor {
 public:
  explicit Supervisor(EventLoop& loop);

  static void ready();
  static void reloading();
  static void stopping();
  static void status(const std::string& text);

 private:
  void feed_watchdog();

  Duration watchdog_period_;
  Timer timer_;
};

}  // namespace rldp::daemon
