#pragma once

// What the replies of nl80211 mean, whichever driver is behind them.

#include "lib/radio/nl80211.hpp"
#include "lib/radio/state.hpp"

namespace rldp::radio {

/// Each of these adds what one reply to the command of its name tells.
void take_interface(const Attributes& reply, RadioState& radio);
/// A radio's description comes in many parts.
void take_wiphy(const Attributes& reply, RadioState& radio);
/// After take_interface() and take_wiphy().
void take_power_save(const Attributes& reply, RadioState& radio);
void take_mesh_config(const Attributes& reply, RadioState& radio);
void take_scan(const Attributes& reply, RadioState& radio);
void take_station(const Attributes& reply, RadioState& radio);

}  // namespace rldp::radio
