#pragma once

#include <string_view>

#include "lib/config/log_level.hpp"

namespace rldp::daemon {

void set_log_level(LogLevel level);

/// Writes one printable line to standard error. Short of the debug level, a flood is cut to a line
/// every few seconds.
void log(LogLevel level, std::string_view text);

}  // namespace rldp::daemon
