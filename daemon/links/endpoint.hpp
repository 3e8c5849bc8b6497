#pragma once

#include <sys/socket.h>

#include <array>
#include <compare>
#include <cstdint>
#include <string>
#include <vector>

#include "lib/config/link_settings.hpp"

namespace rldp::daemon {

/// An IPv4 address fills the first four bytes. All zeros is any address.
using IpAddress = std::array<std::uint8_t, 16>;

/// An IP address and a UDP port.
struct Endpoint {
  bool is_ipv6 = false;
  IpAddress address{};
  std::uint16_t port = 0;
  /// The interface of a link-local address.
  std::uint32_t scope = 0;

  friend auto operator<=>(const Endpoint&, const Endpoint&) = default;
};

/// The two ends of a datagram's way. An answer must leave from the address that was called, or a
/// NAT would not know it.
struct UdpPath {
  Endpoint remote;
  IpAddress local{};
};

Endpoint endpoint_of(const sockaddr_storage& address);
/// Returns the length.
socklen_t write_address(const Endpoint& endpoint, sockaddr_storage& address);
std::string to_string(const Endpoint& endpoint);

/// Empty unless the host is written as an address.
std::vector<Endpoint> literal_endpoints(const HostAndPort& place);
/// Asks the name service, which may take many seconds. Empty if that fails.
std::vector<Endpoint> look_up(const HostAndPort& place);

}  // namespace rldp::daemon
