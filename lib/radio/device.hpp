#pragma once

// The side of an interface that every kind has.

#include <memory>
#include <string>
#include <system_error>

#include "lib/radio/wlan.hpp"

struct nl_sock;

namespace rldp::radio {

using NetlinkSocket = std::unique_ptr<nl_sock, void (*)(nl_sock*)>;

/// Connects to a netlink family, or throws std::system_error.
NetlinkSocket open_netlink(int family);

/// What the kernel says of an interface.
struct Device {
  /// Zero if there is no such interface.
  int index = 0;
  bool ethernet = false;
  bool up = false;
  bool carrier = false;
  /// Its queue takes frames, which can come a second after the carrier.
  bool running = false;
  /// It is a port of a bridge or a bond, which takes all that it receives.
  bool enslaved = false;
  /// It is batman-adv's own, which floods every broadcast. Those under it work as ever.
  bool floods = false;
  /// A veth, a bridge and the like: certainly no radio.
  bool is_virtual = false;
  std::size_t mtu = 0;
  MacAddress address{};

  friend bool operator==(const Device&, const Device&) = default;
};

/// Asks on a NETLINK_ROUTE socket. Throws std::system_error if that fails.
Device read_link(const NetlinkSocket& route, const std::string& interface);

/// The error is the driver's own, such as ENOENT for missing firmware.
std::error_code set_link_up(const std::string& interface, bool up);

}  // namespace rldp::radio
