#pragma once

#include <array>
#include <cstdint>
#include <string_view>

namespace rldp::lab {

/// What the ns3 medium gives each node.
enum class RadioKind : std::uint8_t {
  /// 802.11b at 2 Mbit/s, perfect up to its range.
  paper,
  /// A laptop's 802.11g, with fading, a settable broadcast rate, and unicast.
  ofdm,
  /// The same with broadcast stuck at 1 Mbit/s, and a queue that the daemon cannot see.
  pi,
};

inline constexpr std::array<std::string_view, 3> radio_names{"paper", "ofdm", "pi"};
/// The broadcast rate of each, in bits a second. Only that of `ofdm` can be changed.
inline constexpr std::array<double, 3> usual_rates{2e6, 12e6, 1e6};
inline constexpr std::array<double, 12> rates_of_802_11g{1e6,  2e6,  5.5e6, 6e6,  9e6,  11e6,
                                                         12e6, 18e6, 24e6,  36e6, 48e6, 54e6};
/// With fading, no signal counts beyond this many times the range.
inline constexpr double fading_reach = 3.5;
inline constexpr std::size_t pi_hidden_frames = 64;

constexpr std::string_view radio_name(RadioKind radio) {
  return radio_names.at(static_cast<std::size_t>(radio));
}

constexpr double usual_rate(RadioKind radio) {
  return usual_rates.at(static_cast<std::size_t>(radio));
}

}  // namespace rldp::lab
