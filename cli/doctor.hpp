#pragma once

#include <optional>
#include <string>

#include "cli/commands.hpp"
#include "lib/config/settings.hpp"

namespace rldp::cli {

struct DoctorCommand {
  /// What rldpd would be started with, for when it is down.
  GivenSettings flags;
  std::optional<std::string> config;
  /// Also test the links, which needs the daemon.
  bool measure = false;
};

/// Finds why this node hears no one. Fails if it finds a problem, but not for a warning.
int doctor(const Globals& globals, const DoctorCommand& command);

/// The finding's code for a warning in the daemon's status that only the daemon can know of.
const char* code_of_warning(std::string_view warning);

}  // namespace rldp::cli
