#include "lib/radio/wlan.hpp"

#include <gmock/gmock.h>

namespace rldp::radio {
namespace {

using testing::HasSubstr;
using testing::Optional;

TEST(Wlan, TheCellIsTheStartOfTheNamesSha256) {
  // The hash of "abc" is the first example of FIPS 180-2.
  EXPECT_EQ(to_string(bssid_for("abc")), "02:ba:78:16:bf:8f");
  EXPECT_NE(bssid_for("abc"), bssid_for("abd"));
}

TEST(Wlan, TakesNamesOfOneTo32Bytes) {
  EXPECT_EQ(validate({.ssid = std::string(32, 'x'), .frequency_mhz = 2412}), std::nullopt);
  EXPECT_THAT(validate({.ssid = std::string(33, 'x'), .frequency_mhz = 2412}),
              Optional(HasSubstr("1 to 32")));
  EXPECT_THAT(validate({.frequency_mhz = 2412}), Optional(HasSubstr("1 to 32")));
}

TEST(Wlan, AChannelNumberIsNotAFrequency) {
  EXPECT_THAT(validate({.ssid = "x", .frequency_mhz = 6}), Optional(HasSubstr("2437")));
}

TEST(Wlan, TheRateMustExistInTheBand) {
  EXPECT_EQ(validate({.ssid = "x", .frequency_mhz = 2412, .rate_mbps = 5.5}), std::nullopt);
  EXPECT_EQ(validate({.ssid = "x", .frequency_mhz = 5180, .rate_mbps = 54}), std::nullopt);
  EXPECT_THAT(validate({.ssid = "x", .frequency_mhz = 5180, .rate_mbps = 11}),
              Optional(HasSubstr("one of 6, 9,")));
  EXPECT_THAT(validate({.ssid = "x", .frequency_mhz = 2412, .rate_mbps = 7}),
              Optional(HasSubstr("one of 1, 2, 5.5, 11, 6,")));
}

}  // namespace
}  // namespace rldp::radio
