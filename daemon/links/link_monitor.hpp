#pragma once

#include <functional>
#include <string>

#include "daemon/os/event_loop.hpp"
#include "lib/radio/device.hpp"

namespace rldp::daemon {

using radio::MacAddress;

/// Throws a Failure that names the cure.
radio::NetlinkSocket connect_to_routing();

/// Tells when any link may have changed, and reads one afresh. As it keeps no copy of the kernel's
/// state, a lost notification cannot leave it wrong.
class LinkMonitor {
 public:
  LinkMonitor(EventLoop& loop, std::function<void()> on_change);

  radio::Device read(const std::string& name) const { return radio::read_link(queries_, name); }

 private:
  void handle_notifications();

  radio::NetlinkSocket queries_;
  radio::NetlinkSocket notifications_;
  Watch watch_;
  std::function<void()> on_change_;
};

}  // namespace rldp::daemon
