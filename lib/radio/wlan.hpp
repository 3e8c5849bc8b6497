#pragma once

#include <array>
#include <cstdint>
#include <optional>
#include <string>
#include <string_view>
#include <vector>

namespace rldp::radio {

using MacAddress = std::array<std::uint8_t, 6>;

enum class WlanMode : std::uint8_t { ibss, mesh };

/// How much of IPv6 the host runs on a radio that is joined to an unencrypted network.
enum class Ipv6Use : std::uint8_t {
  /// It has its link-local address, but takes no router advertisements.
  link_local,
  off,
  /// It also takes an address and routes from whoever advertises them.
  advertisements,
};

inline constexpr std::array<std::string_view, 3> ipv6_use_names{"link-local", "off",
                                                                "advertisements"};

/// The 802.11 network that a radio is asked to join.
struct Wlan {
  WlanMode mode = WlanMode::ibss;
  /// The SSID of an IBSS, or the mesh ID.
  std::string ssid;
  std::uint32_t frequency_mhz = 0;
  /// The rate of broadcasts. If empty, the driver's: the slowest of the band.
  std::optional<double> rate_mbps;
  Ipv6Use ipv6 = Ipv6Use::link_local;
};

/// Reads "ibss" or "mesh", and their other names.
std::optional<WlanMode> parse_mode(std::string_view text);

/// For a channel of the 2.4 or the 5 GHz band.
std::optional<std::uint32_t> frequency_of_channel(double number);
bool is_in_band(std::uint32_t mhz);
/// The rates that Linux can broadcast at, in Mbit/s and rising.
std::vector<double> broadcast_rates(std::uint32_t mhz);

struct WlanFault {
  std::string_view setting;
  /// One line, with the cure.
  std::string text;
};

/// Why no radio at all could join a network of this name at this rate.
std::optional<WlanFault> validate(const Wlan& network);

/// The cell that nodes of release 0.1 ask for, and never leave.
MacAddress bssid_for(std::string_view ssid);

/// As 02:ab:cd:00:11:22.
std::string to_string(const MacAddress& address);

}  // namespace rldp::radio
