#include "lib/radio/wlan.hpp"

#include <gmock/gmock.h>

namespace rldp::radio {
namespace {

auto says(const char* text) {
  return testing::Optional(testing::Field(&WlanFault::text, testing::HasSubstr(text)));
}

TEST(Wlan, TheCellIsTheStartOfTheNamesSha256) {
  // The hash of "abc" is the first example of FIPS 180-2.
  EXPECT_EQ(to_string(bssid_for("abc")), "02:ba:78:16:bf:8f");
  EXPECT_NE(bssid_for("abc"), bssid_for("abd"));
}

TEST(Wlan, TakesNamesOfOneTo32Bytes) {
  EXPECT_EQ(validate({.ssid = std::string(32, 'x'), .frequency_mhz = 2412}), std::nullopt);
  EXPECT_THAT(validate({.ssid = std::string(33, 'x'), .frequency_mhz = 2412}), says("1 to 32"));
  EXPECT_THAT(validate({.frequency_mhz = 2412}), says("1 to 32"));
}

TEST(Wlan, KnowsTheChannelsOfBothBands) {
  EXPECT_EQ(frequency_of_channel(1), 2412U);
  EXPECT_EQ(frequency_of_channel(13), 2472U);
  EXPECT_EQ(frequency_of_channel(14), 2484U);
  EXPECT_EQ(frequency_of_channel(36), 5180U);
  EXPECT_EQ(frequency_of_channel(165), 5825U);
  for (const double none : {0.0, 2.4, 15.0, 99.0, 150.0, 2412.0})
    EXPECT_FALSE(frequency_of_channel(none));
}

TEST(Wlan, TheRateMustExistInTheBand) {
  EXPECT_EQ(validate({.ssid = "x", .frequency_mhz = 2412, .rate_mbps = 5.5}), std::nullopt);
  EXPECT_EQ(validate({.ssid = "x", .frequency_mhz = 5180, .rate_mbps = 54}), std::nullopt);
  EXPECT_THAT(validate({.ssid = "x", .frequency_mhz = 5180, .rate_mbps = 11}),
              says("one of 6, 9,"));
  EXPECT_THAT(validate({.ssid = "x", .frequency_mhz = 2412, .rate_mbps = 7}),
              says("one of 1, 2, 5.5, 6,"));
}

}  // namespace
}  // namespace rldp::radio
