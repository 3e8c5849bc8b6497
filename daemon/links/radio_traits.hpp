#pragma once

// What the state of a radio means for the engine.

#include <map>
#include <optional>

#include "lib/radio/state.hpp"
#include "protocol/link/interface_traits.hpp"

namespace rldp::daemon {

/// Whether the kernel would change this radio's broadcast rate while it is joined.
bool can_choose_rate(const radio::RadioState& radio);

/// `network` is what this daemon joined it to, if anything.
InterfaceTraits traits_of(const radio::RadioState& radio, const std::optional<radio::Wlan>& network,
                          bool chooses_rate);

/// In bits a second, for each station that unicast can go to.
using StationRates = std::map<LinkAddress, double>;
StationRates station_rates_of(const radio::RadioState& radio);

}  // namespace rldp::daemon
