#include <gmock/gmock.h>

#include "cli/doctor_measure.hpp"
#include "daemon/api/measurement_report.hpp"

namespace rldp {
namespace {

using measure::InterfaceMeasurement;
using testing::ContainsRegex;
using testing::ElementsAre;

measure::Speed sent_at(double asked_rate, double real_rate) {
  return {
      asked_rate, 1500, {100, 90}, access_time(Contention::long_slots) + airtime(1500, real_rate)};
}

cli::Json reported(const InterfaceMeasurement& measured) {
  return cli::Json::parse(daemon::measurement_json({{measured}}, {"wlan0"}));
}

std::vector<std::string> codes_in(const cli::Json& report) {
  std::vector<std::string> codes;
  for (const auto& finding : cli::findings_in_measurement(report)) codes.push_back(finding.code);
  return codes;
}

TEST(MeasurementInWords, NamesAnIgnoredRateAndTheSpeedToSetInItsPlace) {
  const auto report = reported({.traits = {.rate = 1e6, .is_radio = true, .rates = {1e6, 36e6}},
                                .broadcasts = {sent_at(1e6, 2e6), sent_at(36e6, 2e6)}});
  EXPECT_THAT(cli::measurement_tables(report),
              ContainsRegex("broadcast at 36 Mbit/s +2(\\.0.)? Mbit/s.* 10%.*rate +ignored"));
  EXPECT_THAT(codes_in(report), ElementsAre("rate_ignored", "link_speed"));
  EXPECT_THAT(cli::recommendations(report),
              ElementsAre("leave `rate` out of the configuration",
                          ContainsRegex("link-mbps = \\[\"wlan0=(2|1\\.9)")));
}

TEST(MeasurementInWords, NamesAWireThatItsOwnQueueSlowsAndAsksForNoSetting) {
  const auto report = reported({.broadcasts = {sent_at(0, 1e6)}});
  EXPECT_THAT(codes_in(report), ElementsAre("slow_queue"));
  EXPECT_THAT(cli::recommendations(report), testing::IsEmpty());
}

TEST(MeasurementInWords, SaysWhoIsTooOldAndKeepsItsNameAsText) {
  const auto report = reported(
      {.neighbors = {{.name = "old\x1b[2J", .participation = measure::Participation::too_old}}});
  const std::string tables = cli::measurement_tables(report);
  EXPECT_THAT(tables, ContainsRegex("old.* too old to answer"));
  EXPECT_EQ(tables.find('\x1b'), std::string::npos);
  EXPECT_THAT(codes_in(report), ElementsAre("not_measured"));
  EXPECT_EQ(cli::recommendations_text(report), "");
}

}  // namespace
}  // namespace rldp
