#include "daemon/links/interface.hpp"

#include <fmt/format.h>

#include <algorithm>

#include "daemon/os/log.hpp"

namespace rldp::daemon {

std::string_view to_string(InterfaceCondition condition) {
  constexpr std::array names{"up", "missing", "down", "no_carrier", "unusable"};
  return names.at(static_cast<std::size_t>(condition));
}

void Interface::log_changes() {
  const bool was_up = std::exchange(logged_up_, condition_ == InterfaceCondition::up);
  const std::vector<std::string> known = std::exchange(logged_warnings_, warnings());
  if (logged_up_ && !was_up) {
    log(LogLevel::info, fmt::format("{} is up, with MTU {}", name_, link_.mtu));
  }
  // The first node of a network always searches for a while.
  const bool searching = !findings_.empty() && findings_.front().code == "searching";
  for (const std::string& warning : logged_warnings_) {
    if (std::find(known.begin(), known.end(), warning) == known.end()) {
      log(searching && warning == problem_ ? LogLevel::info : LogLevel::warning, warning);
    }
  }
}

std::vector<std::string> Interface::warnings() const {
  std::vector<std::string> all = warnings_;
  if (!path_warning_.empty()) all.push_back(path_warning_);
  return all;
}

const std::optional<radio::RadioState>& Interface::radio() const {
  static const std::optional<radio::RadioState> none;
  return none;
}

std::optional<int> Interface::signal_of(const MacAddress& station) const {
  const auto& state = radio();
  if (!state) return std::nullopt;
  for (const radio::Station& each : state->stations) {
    if (each.address == station) return each.signal_dbm;
  }
  return std::nullopt;
}

}  // namespace rldp::daemon
