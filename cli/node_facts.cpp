#include "cli/node_facts.hpp"

#include <fmt/format.h>
#include <fmt/ranges.h>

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

std::optional<std::string> describe_older_nodes(const Json& status) {
  constexpr std::size_t most_named = 8;
  std::vector<std::string> names;
  for (const Json& each : status.value("older", Json::array())) {
    names.push_back(node_label(text_at(each, "name"), text_at(each, "node")));
  }
  const std::size_t count = names.size();
  if (count == 0) return std::nullopt;
  names.resize(std::min(count, most_named));
  return fmt::format(
      "version 0.2 runs on {}{}, which cannot be addressed, give receipts or keep durable "
      "messages; upgrade {}",
      fmt::join(names, ", "),
      count > most_named ? fmt::format(" and {} more", count - most_named) : "",
      count == 1 ? "that node" : "those nodes");
}

}  // namespace rldp::cli
