#include <gmock/gmock.h>

#include "cli/doctor.hpp"
#include "cli/query.hpp"
#include "daemon/api/reports.hpp"
#include "lib/radio/diagnosis.hpp"

namespace rldp::cli {
namespace {

TEST(WarningCodes, FollowTheDaemonsOwnWords) {
  daemon::Status status;
  status.warnings = {"a key is readable; hide it", to_string(radio::ignored_rate("wlan0"))};
  status.network = {.outdated = {{.name = "barn"}}, .crowded = true};
  status.network.older = {{.name = "shed"}};
  const Json reply = Json::parse(daemon::status_json(status));
  std::vector<std::string> codes;
  for (const Json& warning : reply.at("warnings")) {
    codes.emplace_back(code_of_warning(warning.get<std::string>()));
  }
  EXPECT_THAT(codes,
              testing::ElementsAre("daemon", "rate_ignored", "outdated", "older", "crowded"));
}

}  // namespace
}  // namespace rldp::cli
