#include "lib/radio/wlan.hpp"

#include <fmt/format.h>
#include <sodium/crypto_hash_sha256.h>

#include <algorithm>

namespace rldp::radio {
namespace {

constexpr std::size_t max_ssid_bytes = 32;

// Linux sends broadcasts only at the rates of 802.11b and 802.11a/g.
constexpr std::array dsss_rates{1.0, 2.0, 5.5, 11.0};
constexpr std::array ofdm_rates{6.0, 9.0, 12.0, 18.0, 24.0, 36.0, 48.0, 54.0};

bool in_low_band(std::uint32_t mhz) {
  return mhz >= 2412 && mhz <= 2484;
}

bool in_high_bands(std::uint32_t mhz) {
  return mhz >= 4910 && mhz <= 7115;
}

bool has_rate(std::uint32_t mhz, double rate) {
  return std::ranges::count(ofdm_rates, rate) > 0 ||
         (in_low_band(mhz) && std::ranges::count(dsss_rates, rate) > 0);
}

}  // namespace

std::optional<WlanMode> parse_mode(std::string_view text) {
  if (text == "ibss") return WlanMode::ibss;
  if (text == "mesh") return WlanMode::mesh;
  return std::nullopt;
}

std::optional<std::string> validate(const Wlan& network) {
  const auto mhz = network.frequency_mhz;
  if (network.ssid.empty() || network.ssid.size() > max_ssid_bytes) {
    return fmt::format("the ssid has {} bytes; give the network a name of 1 to {}",
                       network.ssid.size(), max_ssid_bytes);
  }
  if (!in_low_band(mhz) && !in_high_bands(mhz)) {
    return fmt::format(
        "frequency {} is in no Wi-Fi band; give it in MHz, such as 2412 for channel 1, 2437 for "
        "channel 6 or 5180 for channel 36",
        mhz);
  }
  if (network.rate_mbps && !has_rate(mhz, *network.rate_mbps)) {
    return fmt::format("there is no broadcast rate of {:g} Mbit/s at {} MHz; use one of {}{:g}",
                       *network.rate_mbps, mhz,
                       in_low_band(mhz) ? fmt::format("{:g}, ", fmt::join(dsss_rates, ", ")) : "",
                       fmt::join(ofdm_rates, ", "));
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
