#pragma once

// The part of `doctor` that looks past the interface, at who is heard on it.

#include <chrono>
#include <optional>
#include <string>
#include <vector>

#include "lib/radio/diagnosis.hpp"
#include "protocol/link/key.hpp"

namespace rldp::cli {

/// Longer than the wait between the hellos of a network at rest.
inline constexpr std::chrono::milliseconds hearing_time{3500};

/// What came in during hearing_time.
struct Hearing {
  /// Nodes that hold our key.
  std::size_t nodes = 0;
  /// The names of those among them that are known not to hear us.
  std::vector<std::string> deaf_nodes;
  bool other_key = false;
  bool other_version = false;
  bool other_mode = false;
};

/// Listens in the place of a daemon that is down, and sends nothing. Empty without CAP_NET_RAW.
std::optional<Hearing> overhear(const std::vector<radio::InterfaceState>& interfaces,
                                std::vector<Key> keys, std::string_view mode);

std::vector<radio::Finding> diagnose(const Hearing& hearing,
                                     const std::vector<radio::InterfaceState>& interfaces);

}  // namespace rldp::cli
