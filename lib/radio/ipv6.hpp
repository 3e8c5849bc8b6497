#pragma once

// What the host's IPv6 offers to whoever is in range of an unencrypted radio.

#include <filesystem>
#include <optional>
#include <set>
#include <string>

#include "lib/radio/diagnosis.hpp"

namespace rldp::radio {

/// Sets the interface's IPv6 to `use`, and tells if it cannot. It never turns IPv6 on.
std::optional<Finding> restrict_ipv6(const std::string& interface, Ipv6Use use,
                                     const std::filesystem::path& root = "/");

struct Exposure {
  std::string link_local_address;
  /// Where programs listen on that address, or on all.
  std::set<std::uint16_t> tcp_ports;
  std::set<std::uint16_t> udp_ports;
  bool takes_advertisements = false;
};

/// Empty if the interface has no link-local address. It knows nothing of firewalls.
std::optional<Exposure> read_exposure(const std::string& interface,
                                      const std::filesystem::path& root = "/");

}  // namespace rldp::radio
