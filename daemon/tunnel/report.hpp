#pragma once

#include <cstddef>
#include <optional>
#include <string>
#include <string_view>
#include <vector>

#include "protocol/base/time.hpp"

namespace rldp::daemon {

/// What the virtual interface tells of itself, for `status` and `doctor`. Its text is safe to
/// print.
struct TunnelReport {
  std::string name;
  std::size_t mtu = 0;
  std::optional<Duration> lifetime;
  /// The flows that have packets waiting for the air, and those packets.
  std::size_t waiting_flows = 0;
  std::size_t waiting_packets = 0;

  /// The bridge that the interface is a port of. The next two matter only if there is one.
  std::optional<std::string> bridge;
  /// "listening", "active" or "standby".
  std::string_view role;
  /// The names of the other nodes that are bridged to the same LAN.
  std::vector<std::string> gateways;

  /// What is so, and no fault.
  std::vector<std::string> notes;
  /// Each is "cause; cure".
  std::vector<std::string> warnings;
};

}  // namespace rldp::daemon
