#pragma once

#include <optional>
#include <string>
#include <system_error>

#include "lib/radio/state.hpp"

namespace rldp::radio {

/// The step of joining that the kernel or the driver would not take.
struct JoinRefusal {
  /// As "be brought up".
  std::string step;
  std::error_code error;
};

/// Takes a radio out of whatever it is in, and into `network`. The carrier may follow later.
/// Given no `cell`, an IBSS takes one that it hears or else starts its own, and merges with older
/// ones.
std::optional<JoinRefusal> join(const InterfaceState& state, const Wlan& network,
                                const std::optional<MacAddress>& cell);

}  // namespace rldp::radio
