#include "cli/state_folder.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <vector>

#include "cli/terminal.hpp"

namespace rldp::cli {

std::optional<std::string> describe_state(const Json& status) {
  if (!status.contains("state")) {
    const auto features = status.value("features", std::vector<std::string>{});
    if (std::ranges::count(features, "durable") == 0) return std::nullopt;
    return "none: durable messages and files need rldpd --state FOLDER";
  }
  const Json& state = status["state"];
  std::string text = text_at(state, "folder") + ": ";
  if (state.contains("problem")) return text + text_at(state, "problem");
  return text + fmt::format("{} of {} used", size_in_words(state.at("used_bytes")),
                            size_in_words(state.at("quota_bytes")));
}

}  // namespace rldp::cli
