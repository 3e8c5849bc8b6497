#pragma once

#include "daemon/tunnel/ferry.hpp"
#include "daemon/tunnel/report.hpp"
#include "daemon/tunnel/tap_link.hpp"

namespace rldp::daemon {

/// Puts the state of the interface into words.
TunnelReport explain(const std::string& name, const TapState& tap, const Ferry& ferry, Time now);

}  // namespace rldp::daemon
