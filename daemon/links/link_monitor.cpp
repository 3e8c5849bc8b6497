#include "daemon/links/link_monitor.hpp"

#include <fcntl.h>
#include <netlink/netlink.h>

#include "lib/config/failure.hpp"

namespace rldp::daemon {

radio::NetlinkSocket connect_to_routing() {
  try {
    return radio::open_netlink(NETLINK_ROUTE);
  } catch (const std::system_error& error) {
    throw Failure(std::string(error.what()) + "; let rldpd use AF_NETLINK sockets");
  }
}

LinkMonitor::LinkMonitor(EventLoop& loop, std::function<void()> on_change)
    : queries_(connect_to_routing()),
      notifications_(connect_to_routing()),
      watch_(loop, Descriptor(::fcntl(nl_socket_get_fd(notifications_.get()), F_DUPFD_CLOEXEC, 0)),
             [this](Readiness) { handle_notifications(); }),
      on_change_(std::move(on_change)) {
  if (nl_socket_add_membership(notifications_.get(), RTNLGRP_LINK) < 0) {
    throw Failure("cannot follow the kernel's interfaces: " + error_text());
  }
  watch_.await(Readiness::readable);
}

void LinkMonitor::handle_notifications() {
  // ENOBUFS tells of notifications that were lost, and more may follow it.
  while (::recv(watch_.fd(), nullptr, 0, MSG_DONTWAIT) >= 0 || errno == ENOBUFS) continue;
  watch_.await(Readiness::readable);
  on_change_();
}

}  // namespace rldp::daemon
