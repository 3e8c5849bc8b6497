#include "lib/radio/wlan.hpp"

#include <fmt/format.h>
#include <fmt/ranges.h>
#include <sodium/crypto_hash_sha256.h>

#include <algorithm>
#include <cmath>

namespace rldp::radio {
namespace {

constexpr std::size_t max_ssid_bytes = 32;

bool in_low_band(std::uint32_t mhz) {
  return mhz >= 2412 && mhz <= 2484;
}

}  // namespace

std::optional<WlanMode> parse_mode(std::string_view text) {
  if (text == "ibss" || text == "adhoc" || text == "ad-hoc") return WlanMode::ibss;
  if (text == "mesh" || text == "802.11s" || text == "mesh-point") return WlanMode::mesh;
  return std::nullopt;
}

std::optional<std::uint32_t> frequency_of_channel(double number) {
  if (number != std::floor(number)) return std::nullopt;
  if (number == 14) return 2484;
  if (number >= 1 && number <= 13) return static_cast<std::uint32_t>(2407 + 5 * number);
  // At 5 GHz, channels are even up to 144, and odd from 149.
  const bool is_even = std::fmod(number, 2) == 0;
  if (is_even ? number >= 32 && number <= 144 : number >= 149 && number <= 177)
    return static_cast<std::uint32_t>(5000 + 5 * number);
  return std::nullopt;
}

bool is_in_band(std::uint32_t mhz) {
  return in_low_band(mhz) || (mhz >= 4910 && mhz <= 7115);
}

// Those of 802.11b and 802.11a/g.
std::vector<double> broadcast_rates(std::uint32_t mhz) {
  if (in_low_band(mhz)) return {1, 2, 5.5, 6, 9, 11, 12, 18, 24, 36, 48, 54};
  return {6, 9, 12, 18, 24, 36, 48, 54};
}

std::optional<WlanFault> validate(const Wlan& network) {
  if (network.ssid.empty() || network.ssid.size() > max_ssid_bytes) {
    return WlanFault{"ssid",
                     fmt::format("the ssid has {} bytes; give the network a name of 1 to {}",
                                 network.ssid.size(), max_ssid_bytes)};
  }
  const auto rates = broadcast_rates(network.frequency_mhz);
  if (network.rate_mbps && std::ranges::count(rates, *network.rate_mbps) == 0) {
    return WlanFault{
        "rate", fmt::format("there is no broadcast rate of {:g} Mbit/s at {} MHz; use auto, or one "
                            "of {:g}",
                            *network.rate_mbps, network.frequency_mhz, fmt::join(rates, ", "))};
  }
  return std::nullopt;
}

MacAddress bssid_for(std::string_view ssid) {
  std::array<std::uint8_t, crypto_hash_sha256_BYTES> hash{};
  crypto_hash_sha256(hash.data(), reinterpret_cast<const std::uint8_t*>(ssid.data()), ssid.size());
  MacAddress bssid{0x02};  // Locally administered and individual, as an IBSS's must be.
  std::copy_n(hash.begin(), bssid.size() - 1, bssid.begin() + 1);
  return bssid;
}

std::string to_string(const MacAddress& address) {
  return fmt::format("{:02x}", fmt::join(address, ":"));
}

}  // namespace rldp::radio
