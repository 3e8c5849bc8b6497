#include "lib/radio/diagnosis.hpp"

#include <gmock/gmock.h>

#include "lib/radio/membership.hpp"

namespace rldp::radio {
namespace {

using testing::AllOf;
using testing::ElementsAre;
using testing::Field;
using testing::HasSubstr;
using testing::IsEmpty;

auto says(const std::string& code, const std::string& cause, const std::string& cure) {
  return AllOf(Field(&Finding::code, code), Field(&Finding::cause, HasSubstr(cause)),
               Field(&Finding::cure, HasSubstr(cure)));
}

/// A Raspberry Pi's onboard radio, joined and well, for each test to spoil.
class Diagnosis : public testing::Test {
 protected:
  InterfaceState state() const {
    return {.name = "wlan0", .index = 3, .up = up_, .carrier = carrier_, .radio = radio_};
  }
  std::vector<Finding> joining() const { return diagnose(state(), wanted_); }
  std::vector<Finding> as_it_is() const { return diagnose(state(), std::nullopt); }

  void leave() {
    radio_ = {.type = InterfaceType::managed, .abilities = radio_.abilities};
    carrier_ = false;
  }

  Wlan wanted_{.mode = WlanMode::ibss, .ssid = "field", .frequency_mhz = 2412};
  bool up_ = true;
  bool carrier_ = true;
  RadioState radio_{
      .type = InterfaceType::ibss,
      .ssid = "field",
      .frequency_mhz = 2412,
      .bssid = bssid_for("field"),
      .power_saving = false,
      .abilities = {.ibss = true, .channels = {{2412, true}, {2437, true}, {2472, false}}}};
};

TEST_F(Diagnosis, FindsNothingInAHealthyRadio) {
  EXPECT_THAT(joining(), IsEmpty());
  EXPECT_THAT(as_it_is(), IsEmpty());
}

TEST_F(Diagnosis, NamesRfkillAndNotTheDownLinkThatFollowsFromIt) {
  up_ = carrier_ = false;
  radio_.rfkill = Rfkill::soft;
  EXPECT_THAT(joining(), ElementsAre(says("rfkill", "wlan0", "rfkill unblock")));
  radio_.rfkill = Rfkill::hard;
  EXPECT_THAT(as_it_is(), ElementsAre(says("rfkill", "hardware", "switch")));
}

TEST_F(Diagnosis, NamesTheProgramThatHoldsTheRadio) {
  leave();
  radio_.holder = Holder::network_manager;
  EXPECT_THAT(joining(), ElementsAre(says("held", "NetworkManager", "wlan0 managed no")));
  radio_.holder = Holder::wpa_supplicant;
  EXPECT_THAT(as_it_is(), ElementsAre(says("held", "wpa_supplicant", "terminate")));
}

TEST_F(Diagnosis, AcceptsANetworkThatItsOwnerMadeWithASupplicant) {
  radio_.holder = Holder::wpa_supplicant;
  EXPECT_THAT(as_it_is(), IsEmpty());
}

TEST_F(Diagnosis, WillNotTakeARadioFromItsAccessPointAndShowsTheNameAsText) {
  leave();
  radio_.ssid = "home\x1b[2J\xff";
  EXPECT_THAT(obstacles(state(), wanted_),
              ElementsAre(says("held", R"("home\x1b[2J\xff")", "disconnect")));
}

TEST_F(Diagnosis, OffersIbssWhereTheDriverHasNoMesh) {
  wanted_.mode = WlanMode::mesh;
  EXPECT_THAT(joining(), ElementsAre(says("mode_unsupported", "802.11s", "--join ibss")));
  radio_.abilities.ibss = false;
  EXPECT_THAT(joining(), ElementsAre(says("mode_unsupported", "802.11s", "another adapter")));
}

TEST_F(Diagnosis, OffersTheFrequenciesThatWouldWork) {
  wanted_.frequency_mhz = 5180;
  EXPECT_THAT(joining(), ElementsAre(says("frequency_unsupported", "5180", "2412, 2437")));
  wanted_.frequency_mhz = 2472;
  EXPECT_THAT(joining(), ElementsAre(says("frequency_forbidden", "2472", "iw reg set")));
}

TEST_F(Diagnosis, DoesNotOfferACountryWhereItWouldChangeNothing) {
  const auto only_offers = Field(&Finding::cure, "give every node one of 2412, 2437");
  radio_.abilities.channels.push_back({.frequency_mhz = 5260, .radar = true});
  wanted_.frequency_mhz = 5260;
  EXPECT_THAT(joining(), ElementsAre(AllOf(says("frequency_forbidden", "radar", ""), only_offers)));
  radio_.abilities.picks_country = true;
  wanted_.frequency_mhz = 2472;
  EXPECT_THAT(joining(),
              ElementsAre(AllOf(says("frequency_forbidden", "firmware", ""), only_offers)));
}

TEST_F(Diagnosis, SaysWhereARadioIsInstead) {
  radio_.frequency_mhz = 2437;
  EXPECT_THAT(joining(), ElementsAre(says("not_joined", "\"field\" at 2437 MHz", "rldpd")));
  leave();
  EXPECT_THAT(as_it_is(), ElementsAre(says("not_joined", "managed", "--join ibss")));
}

TEST_F(Diagnosis, TellsACarrierlessRadioFromAPulledCable) {
  carrier_ = false;
  radio_.ssid.reset();
  EXPECT_THAT(as_it_is(), ElementsAre(says("no_carrier", "wlan0", "--join")));
  EXPECT_THAT(diagnose({.name = "eth0", .index = 2, .up = true}, wanted_),
              ElementsAre(says("no_carrier", "eth0", "cable")));
  EXPECT_THAT(diagnose({.name = "eth0", .index = 2}, wanted_),
              ElementsAre(says("down", "eth0", "ip link set eth0 up")));
}

TEST_F(Diagnosis, AnyCellWillDo) {
  radio_.bssid = MacAddress{6, 1, 2, 3, 4, 5};
  EXPECT_THAT(joining(), IsEmpty());
  radio_.bssid.reset();
  carrier_ = false;
  EXPECT_THAT(joining(), ElementsAre(says("searching", "looking for \"field\"", "starts")));
}

TEST_F(Diagnosis, FlagsARateThatFirmwareIgnores) {
  wanted_.rate_mbps = 12;
  EXPECT_THAT(joining(), ElementsAre(says("rate_ignored", "firmware of wlan0", "`rate`")));
  radio_.abilities.soft_mac = true;
  EXPECT_THAT(joining(), IsEmpty());
}

TEST_F(Diagnosis, FlagsAnotherCellOnlyUnderTheSameName) {
  radio_.other_cells = {{"theirs", {6, 1, 2, 3, 4, 5}, 2412}};
  EXPECT_THAT(joining(), IsEmpty());
  radio_.other_cells[0].ssid = "field";
  EXPECT_THAT(joining(), ElementsAre(says("other_cell", "06:01:02:03:04:05", "upgrade")));
}

TEST_F(Diagnosis, WarnsOfPowerSavingAndKernelFlooding) {
  radio_.power_saving = true;
  EXPECT_THAT(joining(), ElementsAre(says("power_saving", "wlan0", "power_save off")));
  radio_ = {.type = InterfaceType::mesh, .mesh_forwarding = true};
  EXPECT_THAT(as_it_is(), ElementsAre(AllOf(says("kernel_flooding", "wlan0", "mesh_fwding 0"),
                                            Field(&Finding::severity, Severity::warning))));
}

TEST_F(Diagnosis, ExplainsWhatTheKernelRefuses) {
  const auto refused = [&](std::errc error) {
    return explain({"join", std::make_error_code(error)}, "wlan0", wanted_);
  };
  EXPECT_THAT(refused(std::errc::operation_not_permitted),
              says("no_privilege", "CAP_NET_ADMIN", "root"));
  EXPECT_THAT(refused(std::errc::device_or_resource_busy), says("refused", "busy", "same radio"));
}

TEST_F(Diagnosis, AMembershipWaitsForItsInterface) {
  Membership membership("rldp-absent0", wanted_);
  EXPECT_THAT(membership.maintain(), ElementsAre(says("missing", "rldp-absent0", "ip link")));
}

TEST_F(Diagnosis, ANameThatTheKernelWouldRefuseIsMissing) {
  EXPECT_EQ(read_state("").index, 0U);
  EXPECT_EQ(read_state("more-than-fifteen-characters").index, 0U);
  EXPECT_NE(read_state("lo").index, 0U);
}

}  // namespace
}  // namespace rldp::radio
