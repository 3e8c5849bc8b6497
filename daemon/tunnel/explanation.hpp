#pragma once

#include "daemon/tunnel/frame_forwarder.hpp"
#include "daemon/tunnel/report.hpp"
#include "daemon/tunnel/tap_link.hpp"

namespace rldp::daemon {

/// Puts the state of the interface into words.
TunnelReport explain(const std::string& name, const TapState& tap, const FrameForwarder& forwarder,
                     Time now);

}  // namespace rldp::daemon
