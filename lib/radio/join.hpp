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
/// ones. It keeps a width that the radio has on that frequency, and else asks for HT at 20 MHz.
std::optional<JoinRefusal> join(const InterfaceState& state, const Wlan& network,
                                const std::optional<MacAddress>& cell);

/// Takes over a radio that is in `network` as join() would leave it, without breaking its links.
/// Returns false if it must be joined. A mesh always must, as the kernel does not tell its ID.
bool adopt(const InterfaceState& state, const Wlan& network);

/// Has the radio listen for about 110 ms to all beacons on its own frequency. It sends nothing,
/// and does not wait. What is heard shows in the next read_state().
void listen_for_cells(const InterfaceState& state, const Wlan& network);

}  // namespace rldp::radio
