#include <gmock/gmock.h>

#include "daemon/links/radio_traits.hpp"

namespace rldp::daemon {
namespace {

using testing::ElementsAre;
using testing::IsEmpty;
using testing::Pair;

class RadioTraits : public testing::Test {
 protected:
  radio::Wlan network_{.ssid = "field", .frequency_mhz = 2412, .rate_mbps = 12};
  radio::RadioState radio_{
      .type = radio::InterfaceType::ibss, .frequency_mhz = 2412, .abilities = {.soft_mac = true}};
};

TEST_F(RadioTraits, TheRateIsKnownOnlyIfWeSetIt) {
  EXPECT_EQ(traits_of(radio_, network_, false),
            (InterfaceTraits{.rate = 12e6, .is_radio = true, .has_unicast = true}));
  EXPECT_EQ(traits_of(radio_, std::nullopt, false).rate, 0);
  radio_.frequency_mhz = 5180;
  const InterfaceTraits chosen = traits_of(radio_, std::nullopt, true);
  EXPECT_EQ(chosen.rate, 6e6);
  EXPECT_THAT(chosen.rates, ElementsAre(6e6, 9e6, 12e6, 18e6, 24e6, 36e6, 48e6, 54e6));
}

TEST_F(RadioTraits, SlotsAreShortOnlyAtFiveGigahertz) {
  EXPECT_EQ(traits_of(radio_, network_, true).contention, Contention::long_slots);
  radio_.frequency_mhz = 5180;
  EXPECT_EQ(traits_of(radio_, network_, true).contention, Contention::short_slots);
}

TEST_F(RadioTraits, FirmwareHidesItsQueueAndIgnoresTheRate) {
  radio_.abilities.soft_mac = false;
  EXPECT_FALSE(can_choose_rate(radio_));
  EXPECT_EQ(
      traits_of(radio_, network_, false),
      (InterfaceTraits{.rate = 1e6, .is_radio = true, .has_unicast = true, .hides_queue = true}));
}

TEST_F(RadioTraits, AnAdapterOnUsbHidesItsQueueAndKeepsItsChoiceOfRate) {
  radio_.abilities.on_serial_bus = true;
  EXPECT_TRUE(traits_of(radio_, network_, false).hides_queue);
  const InterfaceTraits chosen = traits_of(radio_, std::nullopt, true);
  EXPECT_TRUE(chosen.hides_queue);
  EXPECT_THAT(chosen.rates, testing::Contains(36e6));
}

TEST_F(RadioTraits, AnAdapterOnUsbIsNotPacedByAGuess) {
  radio_.abilities.on_serial_bus = true;
  EXPECT_FALSE(traits_of(radio_, std::nullopt, false).hides_queue);
}

TEST_F(RadioTraits, AMeshSendsUnicastOnlyStraightToPeers) {
  radio_.type = radio::InterfaceType::mesh;
  radio_.stations = {{.address = {1}, .rate_mbps = 65},
                     {.address = {2}},
                     {.address = {3}, .takes_unicast = false}};
  EXPECT_FALSE(traits_of(radio_, network_, false).has_unicast);
  EXPECT_THAT(station_rates_of(radio_), IsEmpty());
  radio_.mesh_sends_direct = true;
  EXPECT_THAT(station_rates_of(radio_),
              ElementsAre(Pair(LinkAddress{1}, 65e6), Pair(LinkAddress{2}, 1e6)));
}

}  // namespace
}  // namespace rldp::daemon
