#include "lib/radio/replies.hpp"

#include <gmock/gmock.h>

#include <bit>

namespace rldp::radio {
namespace {

using Octets = std::vector<std::uint8_t>;

template <typename Value>
Octets octets_of(Value value) {
  const auto octets = std::bit_cast<std::array<std::uint8_t, sizeof value>>(value);
  return {octets.begin(), octets.end()};
}

Octets operator+(Octets first, const Octets& second) {
  std::ranges::copy(second, std::back_inserter(first));
  return first;
}

/// A length, a type and a payload, padded to four bytes.
Octets attribute(std::uint16_t type, const Octets& payload = {}) {
  return octets_of(static_cast<std::uint16_t>(4 + payload.size())) + octets_of(type) + payload +
         Octets((4 - payload.size() % 4) % 4);
}

Octets u32_attribute(std::uint16_t type, std::uint32_t value) {
  return attribute(type, octets_of(value));
}

std::optional<bool> saves_power(nl80211_iftype type, std::uint32_t features) {
  RadioState radio;
  take_interface(Attributes(u32_attribute(NL80211_ATTR_IFTYPE, type)), radio);
  take_wiphy(Attributes(u32_attribute(NL80211_ATTR_FEATURE_FLAGS, features)), radio);
  take_wiphy(Attributes(attribute(NL80211_ATTR_WIPHY_BANDS)), radio);
  take_power_save(Attributes(u32_attribute(NL80211_ATTR_PS_STATE, NL80211_PS_ENABLED)), radio);
  return radio.power_saving;
}

TEST(Replies, PowerSavingCountsOnlyWhereTheDriverHeedsIt) {
  constexpr std::uint32_t mac80211 = NL80211_FEATURE_VIF_TXPOWER | NL80211_FEATURE_HT_IBSS;
  EXPECT_EQ(saves_power(NL80211_IFTYPE_ADHOC, mac80211), false);
  EXPECT_EQ(saves_power(NL80211_IFTYPE_STATION, mac80211), true);
  EXPECT_EQ(saves_power(NL80211_IFTYPE_ADHOC, NL80211_FEATURE_HT_IBSS), true);
}

TEST(Replies, AStationThatHasLongBeenSilentIsNotInRange) {
  RadioState radio;
  const auto take = [&](std::uint8_t host, const Octets& info) {
    take_station(Attributes(attribute(NL80211_ATTR_MAC, {2, 0, 0, 0, 0, host}) +
                            attribute(NL80211_ATTR_STA_INFO, info)),
                 radio);
  };
  const auto signal = attribute(NL80211_STA_INFO_SIGNAL, octets_of(std::int8_t{-61}));
  take(1, u32_attribute(NL80211_STA_INFO_INACTIVE_TIME, 900) + signal);
  take(2, u32_attribute(NL80211_STA_INFO_INACTIVE_TIME, 600'000) + signal);
  take(3, {});  // brcmfmac tells no time.
  ASSERT_EQ(radio.stations.size(), 2U);
  EXPECT_EQ(radio.stations[0].signal_dbm, -61);
  EXPECT_EQ(radio.stations[1].address.back(), 3);
  EXPECT_EQ(radio.stations[1].signal_dbm, std::nullopt);
}

TEST(Replies, AStationHasARateAndInAMeshMayBeNoPeer) {
  RadioState radio;
  const auto rate = u32_attribute(NL80211_RATE_INFO_BITRATE32, 722);
  const auto info = attribute(NL80211_STA_INFO_TX_BITRATE, rate) +
                    attribute(NL80211_STA_INFO_PLINK_STATE, {NL80211_PLINK_LISTEN});
  take_station(Attributes(attribute(NL80211_ATTR_MAC, {2, 0, 0, 0, 0, 1}) +
                          attribute(NL80211_ATTR_STA_INFO, info)),
               radio);
  EXPECT_EQ(radio.stations.at(0).rate_mbps, 72.2);
  EXPECT_FALSE(radio.stations.at(0).takes_unicast);
}

TEST(Replies, ChannelsAddUpOverTheParts) {
  RadioState radio;
  const auto take = [&](std::uint32_t mhz, const Octets& flags) {
    const auto channel = attribute(0, u32_attribute(NL80211_FREQUENCY_ATTR_FREQ, mhz) + flags);
    const auto band = attribute(NL80211_BAND_5GHZ, attribute(NL80211_BAND_ATTR_FREQS, channel));
    take_wiphy(Attributes(attribute(NL80211_ATTR_WIPHY_BANDS, band)), radio);
  };
  take_wiphy(Attributes(attribute(NL80211_ATTR_WIPHY_SELF_MANAGED_REG)), radio);
  take(5180, {});
  take(5200, attribute(NL80211_FREQUENCY_ATTR_NO_IR));
  take(5260, attribute(NL80211_FREQUENCY_ATTR_RADAR));
  using testing::FieldsAre;
  EXPECT_THAT(radio.abilities.channels,
              testing::ElementsAre(FieldsAre(5180U, true, false), FieldsAre(5200U, false, false),
                                   FieldsAre(5260U, false, true)));
  EXPECT_TRUE(radio.abilities.picks_country);
}

}  // namespace
}  // namespace rldp::radio
