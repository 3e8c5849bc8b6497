#pragma once

#include "emulation/scenario/scenario.hpp"

namespace rldp::lab {

inline constexpr std::size_t max_hosts = 250;

/// One line of a hosts file: DESTINATION [socket=PATH | interface=IF] [lab=PATH].
struct Host {
  /// As ssh takes it.
  std::string destination;
  /// Of the daemon that runs there, if not the usual one.
  std::string socket;
  /// If given, the run starts a daemon of its own on it.
  std::string interface;
  std::string lab = "rldp-lab";
};

/// Throws TextError.
std::vector<Host> read_hosts(std::string_view text);

/// Gives the scenario a node for each host, in their order. Without masks, the layout is whatever
/// the radios make it, and each host is taken to have a path to every other.
void fit_to_hosts(Scenario& scenario, const std::vector<Host>& hosts, bool mask);

}  // namespace rldp::lab
