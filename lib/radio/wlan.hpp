#pragma once

#include <array>
#include <cstdint>
#include <optional>
#include <string>
#include <string_view>

namespace rldp::radio {

using MacAddress = std::array<std::uint8_t, 6>;

enum class WlanMode : std::uint8_t { ibss, mesh };

/// The 802.11 network that a radio is asked to join.
struct Wlan {
  WlanMode mode = WlanMode::ibss;
  /// The SSID of an IBSS, or the mesh ID.
  std::string ssid;
  std::uint32_t frequency_mhz = 0;
  /// The rate of broadcasts. If empty, the driver's: the slowest of the band.
  std::optional<double> rate_mbps;
};

/// Reads "ibss" or "mesh".
std::optional<WlanMode> parse_mode(std::string_view text);

/// Why no radio at all could join this network, as one line with the cure.
std::optional<std::string> validate(const Wlan& network);

/// The cell that every node asks for, so that nodes which start apart still meet. Releases must
/// agree on it.
MacAddress bssid_for(std::string_view ssid);

/// As 02:ab:cd:00:11:22.
std::string to_string(const MacAddress& address);

}  // namespace rldp::radio
