#include "lib/radio/membership.hpp"

#include <algorithm>
#include <utility>

#include "lib/radio/ipv6.hpp"

namespace rldp::radio {
namespace {

/// Whoever takes the interface down, to change its address for one, gets this long to finish.
constexpr std::chrono::seconds down_grace{3};
/// A radio looks for a cell for some seconds before it starts one.
constexpr std::chrono::seconds ibss_patience{20};
/// Firmware that runs the cell shows us no others, but looks for them when it joins.
constexpr std::chrono::seconds longest_loneliness{60};

}  // namespace

Membership::Membership(std::string interface, std::optional<Wlan> network)
    : network_(std::move(network)), state_{.name = std::move(interface)} {}

std::vector<Finding> Membership::maintain() {
  try {
    return examine(Clock::now());
  } catch (const std::system_error& error) {
    return {{.code = "netlink",
             .cause = "cannot ask the kernel about " + state_.name + ": " + error.what(),
             .cure = "let the daemon open AF_NETLINK sockets"}};
  }
}

std::vector<Finding> Membership::examine(Clock::time_point now) {
  state_ = read_state(state_.name);
  if (!network_ || !state_.radio || !obstacles(state_, *network_).empty()) {
    tried_index_ = 0;
    return diagnose(state_, network_);
  }
  // Before the interface comes up, and again whenever another program has undone it.
  const auto ipv6_fault = restrict_ipv6(state_.name, network_->ipv6);
  if (std::exchange(has_company_, false)) alone_since_ = now;
  std::optional<MacAddress> cell;
  if (is_set_to(*state_.radio, *network_)) {
    cell = cells_.observe(*state_.radio, now);
    if (state_.radio->abilities.soft_mac && state_.carrier) last_cell_ = state_.radio->bssid;
  }
  if (state_.index != tried_index_ && adopt(state_, *network_)) {
    refusal_.reset();
    note_tried(now);
  } else if (cell || must_join(*network_, now)) {
    if (cell) last_cell_ = cell;
    const auto refusal = join(state_, *network_, last_cell_);
    refusal_.reset();
    if (refusal) {
      refusal_ = explain(*refusal, state_.name, *network_);
      // The cell may be what was refused, and would be on every try.
      if (refusal->error == std::errc::invalid_argument) last_cell_.reset();
    }
    note_tried(now);
  } else if (state_.carrier && cells_.take_scan(*state_.radio, now)) {
    listen_for_cells(state_, *network_);
  }
  if (refusal_) return {*refusal_};

  auto findings = diagnose(state_, network_);
  std::erase_if(findings, [&](const Finding& finding) {
    return (finding.code == "no_carrier" && now - tried_at_ < period) ||
           (finding.code == "other_cell" && !cells_.is_split(now));
  });
  if (ipv6_fault) findings.push_back(*ipv6_fault);
  return findings;
}

void Membership::note_tried(Clock::time_point now) {
  tried_index_ = state_.index;
  tried_at_ = alone_since_ = now;
  down_since_.reset();
  state_ = read_state(state_.name);
}

bool Membership::must_join(const Wlan& network, Clock::time_point now) {
  if (state_.index != tried_index_) return true;
  const auto since_tried = now - tried_at_;
  // An attempt causes link events, which must not cause attempts without end.
  const bool may_retry = since_tried >= period / 2;
  if (refusal_) return may_retry;
  if (!state_.up) {
    if (!down_since_) down_since_ = now;
    return now - *down_since_ >= down_grace;
  }
  down_since_.reset();
  if (!state_.radio) return false;
  if (state_.carrier && is_set_to(*state_.radio, network)) {
    return network.mode == WlanMode::ibss && !state_.radio->abilities.soft_mac &&
           now - alone_since_ >= longest_loneliness;
  }
  const bool under_way = network.mode == WlanMode::ibss && state_.radio->ssid == network.ssid;
  return under_way ? since_tried >= ibss_patience : may_retry;
}

}  // namespace rldp::radio
