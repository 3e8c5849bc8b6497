#include "daemon/links/radio_traits.hpp"

namespace rldp::daemon {
namespace {

constexpr double bits_a_megabit = 1e6;
constexpr std::uint32_t lowest_short_slot_mhz = 4900;

/// Without `nolearn`, 802.11s first looks for a path, and holds our frames meanwhile.
bool has_unicast(const radio::RadioState& radio) {
  return radio.type == radio::InterfaceType::ibss ||
         (radio.type == radio::InterfaceType::mesh && radio.mesh_sends_direct);
}

double slowest_mbps(const radio::RadioState& radio) {
  return radio.frequency_mhz ? radio::broadcast_rates(*radio.frequency_mhz).front() : 0;
}

}  // namespace

bool can_choose_rate(const radio::RadioState& radio) {
  return radio.abilities.soft_mac && is_peer_to_peer(radio) && radio.frequency_mhz;
}

InterfaceTraits traits_of(const radio::RadioState& radio, const std::optional<radio::Wlan>& network,
                          bool chooses_rate) {
  // Firmware that runs the network takes frames into a queue of its own, and knows only one rate.
  const bool soft_mac = radio.abilities.soft_mac;
  InterfaceTraits traits{
      .is_radio = true, .has_unicast = has_unicast(radio), .hides_queue = !soft_mac};
  if (radio.frequency_mhz.value_or(0) >= lowest_short_slot_mhz) {
    traits.contention = Contention::short_slots;
  }
  if (network && network->rate_mbps && soft_mac) {
    traits.rate = *network->rate_mbps * bits_a_megabit;
  } else if (network || chooses_rate || (!soft_mac && is_peer_to_peer(radio))) {
    traits.rate = slowest_mbps(radio) * bits_a_megabit;
  }
  // Frames are paced by the rate, so a mere guess at that would hold a fast radio back.
  if (radio.abilities.on_serial_bus && traits.rate > 0) traits.hides_queue = true;
  if (chooses_rate && radio.frequency_mhz) {
    for (const double mbps : radio::broadcast_rates(*radio.frequency_mhz)) {
      traits.rates.push_back(mbps * bits_a_megabit);
    }
  }
  return traits;
}

StationRates station_rates_of(const radio::RadioState& radio) {
  StationRates rates;
  if (!has_unicast(radio)) return rates;
  for (const radio::Station& station : radio.stations) {
    // No rate is told until a frame has gone to the station.
    const double mbps = station.rate_mbps.value_or(slowest_mbps(radio));
    if (station.takes_unicast) rates[station.address] = mbps * bits_a_megabit;
  }
  return rates;
}

}  // namespace rldp::daemon
