#include "daemon/links/interface.hpp"

#include <fmt/format.h>

#include <algorithm>

#include "daemon/os/log.hpp"
#include "lib/base/limits.hpp"
#include "lib/config/failure.hpp"

namespace rldp::daemon {
namespace {

/// The cause is a format, with the interface's name as {0} and its MTU as {1}.
struct Assessment {
  InterfaceCondition condition;
  std::string_view cause;
};

Assessment judge(const radio::Device& link) {
  using enum InterfaceCondition;
  if (link.index == 0) {
    return {missing, "waiting for {0}, which does not exist; plug it in, or see 'ip link'"};
  }
  if (!link.ethernet) {
    return {unusable, "{0} does not carry Ethernet frames; use a Wi-Fi or wired interface"};
  }
  if (link.mtu < min_mtu) {
    return {unusable,
            "{0} has an MTU of {1}, below the least of {2}; run: ip link set {0} mtu 1500"};
  }
  if (!link.up) return {down, "waiting for {0}, which is down; run: ip link set {0} up"};
  if (!link.carrier) {
    return {no_carrier, "waiting for {0}, which has no carrier; plug its cable in, or use --join"};
  }
  if (link.enslaved) {
    return {up, "{0} is a port of a bridge or bond, which takes its frames; name that instead"};
  }
  return {up, ""};
}

}  // namespace

std::string_view to_string(InterfaceCondition condition) {
  constexpr std::array names{"up", "missing", "down", "no_carrier", "unusable"};
  return names.at(static_cast<std::size_t>(condition));
}

Interface::Interface(EventLoop& loop, const std::string& name,
                     const std::optional<radio::Wlan>& network, PacketSocket::Receiver receiver,
                     Counts& counts)
    : loop_(loop),
      name_(name),
      receiver_(std::move(receiver)),
      counts_(counts),
      membership_(name, network) {}

bool Interface::refresh(const LinkMonitor& monitor, bool check_radio) {
  if (!check_radio && !broken_ && monitor.read(name_) == link_) return false;
  findings_ = membership_.maintain();
  const radio::Device earlier = std::exchange(link_, monitor.read(name_));
  const InterfaceCondition earlier_condition = condition_;
  const bool reopen = std::exchange(broken_, false) || link_.index != earlier.index;
  if (reopen) close_socket();
  assess();
  return reopen || link_ != earlier || condition_ != earlier_condition;
}

void Interface::assess() {
  warnings_.clear();
  const Assessment verdict = judge(link_);
  condition_ = verdict.condition;
  problem_ = fmt::format(fmt::runtime(verdict.cause), name_, link_.mtu, min_mtu);
  if (condition_ != InterfaceCondition::up) {
    close_socket();
  } else if (!socket_) {
    open_socket();
  }
  // A radio's own diagnosis goes to the root: it is down because rfkill blocks it, say.
  if (radio()) {
    for (const radio::Finding& finding : findings_) warnings_.push_back(to_string(finding));
  }
  const bool waiting =
      condition_ == InterfaceCondition::down || condition_ == InterfaceCondition::no_carrier;
  if (waiting && !findings_.empty() && findings_.front().severity == radio::Severity::problem &&
      radio()) {
    problem_ = warnings_.front();
  } else if (!problem_.empty()) {
    warnings_.insert(warnings_.begin(), problem_);
  }
}

void Interface::open_socket() {
  try {
    socket_.emplace(loop_, link_.index, [this](Readiness readiness) { handle(readiness); });
  } catch (const Failure& failure) {
    condition_ = InterfaceCondition::unusable;
    problem_ = fmt::format("{}: {}", name_, failure.what());
  }
}

void Interface::close_socket() {
  count_drops();
  socket_.reset();
  full_since_.reset();
}

void Interface::log_changes() {
  const bool was_up = std::exchange(logged_up_, condition_ == InterfaceCondition::up);
  const std::vector<std::string> known = std::exchange(logged_warnings_, warnings_);
  if (logged_up_ && !was_up) {
    log(LogLevel::info, fmt::format("{} is up, with MTU {}", name_, link_.mtu));
  }
  for (const std::string& warning : warnings_) {
    if (std::find(known.begin(), known.end(), warning) == known.end()) {
      log(LogLevel::warning, warning);
    }
  }
}

void Interface::handle(Readiness readiness) {
  if (!socket_) return;
  if (readiness == Readiness::readable) {
    broken_ |= socket_->receive(receiver_) == PacketSocket::Outcome::broken;
  } else if (full_since_ && transmit(held_) != PacketSocket::Outcome::full) {
    full_since_.reset();
  }
}

void Interface::send(ByteView frame, Time now) {
  if (!socket_) return;
  if (full_since_) {
    ++counts_.link_send_errors;
  } else if (transmit(frame) == PacketSocket::Outcome::full) {
    ++counts_.link_waits;
    held_.assign(frame.begin(), frame.end());
    full_since_ = now;
  }
}

PacketSocket::Outcome Interface::transmit(ByteView frame) {
  using Outcome = PacketSocket::Outcome;
  const Outcome outcome = socket_ ? socket_->send(frame) : Outcome::lost;
  if (outcome != Outcome::done && outcome != Outcome::full) ++counts_.link_send_errors;
  broken_ |= outcome == Outcome::broken;
  return outcome;
}

std::optional<int> Interface::signal_of(const MacAddress& station) const {
  const auto& state = radio();
  if (!state) return std::nullopt;
  for (const radio::Station& each : state->stations) {
    if (each.address == station) return each.signal_dbm;
  }
  return std::nullopt;
}

void Interface::count_drops() {
  if (socket_) counts_.link_receive_drops += socket_->take_drops();
}

}  // namespace rldp::daemon
