#include "daemon/links/device_interface.hpp"

#include <fmt/format.h>

#include <algorithm>

#include "lib/config/failure.hpp"
#include "protocol/base/limits.hpp"

namespace rldp::daemon {
namespace {

/// Each question to firmware holds the loop up, and unicast pays only for a few.
constexpr std::size_t most_stations_asked = 8;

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
    return {unusable,
            "{0} does not carry Ethernet frames; to cross a VPN or another IP network, leave it "
            "out, and give --udp PORT at one end and --peer HOST:PORT at the other"};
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
  if (link.floods) {
    return {up, "batman-adv floods every frame sent on {0}; name the interface under it instead"};
  }
  return {up, ""};
}

}  // namespace

DeviceInterface::DeviceInterface(EventLoop& loop, const std::string& name, const Settings& settings,
                                 Receiver receiver, Counts& counts)
    : Interface(name),
      loop_(loop),
      receiver_(std::move(receiver)),
      counts_(counts),
      membership_(name, settings.network),
      auto_rate_(settings.auto_rate) {}

Interface::Change DeviceInterface::refresh(const LinkMonitor& monitor, bool check_radio) {
  if (!check_radio && !is_stale() && monitor.read(name_) == link_) return Change::none;
  findings_ = membership_.maintain();
  const radio::Device earlier = std::exchange(link_, monitor.read(name_));
  // A radio that came up between the two looks must not keep the findings of the first.
  if (radio() && link_.carrier != membership_.state().carrier) findings_ = membership_.maintain();
  const InterfaceCondition earlier_condition = condition_;
  const bool reopen = std::exchange(broken_, false) || link_.index != earlier.index;
  if (reopen) close_socket();
  assess();
  const bool has_changed = reopen || link_ != earlier || condition_ != earlier_condition;
  return has_changed && condition_ == InterfaceCondition::up ? Change::may_have_new_neighbors
                                                             : Change::none;
}

void DeviceInterface::assess() {
  warnings_.clear();
  const Assessment verdict = judge(link_);
  condition_ = verdict.condition;
  problem_ = fmt::format(fmt::runtime(verdict.cause), name_, link_.mtu, min_mtu);
  if (condition_ != InterfaceCondition::up) {
    close_socket();
  } else if (!socket_) {
    open_socket();
  }
  follow_rate_gate();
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

void DeviceInterface::follow_rate_gate() {
  rate_refused_ = false;
  const auto& state = radio();
  if (!socket_ || !auto_rate_ || !state || !can_choose_rate(*state)) return rate_gate_.reset();
  if (!rate_gate_) {
    const double slowest = radio::broadcast_rates(state->frequency_mhz.value_or(0)).front();
    rate_gate_.emplace(*socket_, name_, link_.index, slowest);
  }
  rate_gate_->forget();
  if (const auto& refusal = rate_gate_->refusal()) {
    findings_.push_back(*refusal);
    rate_refused_ = true;
  }
}

bool DeviceInterface::is_stale() const {
  return broken_ || (rate_gate_ && rate_gate_->refusal() && !rate_refused_);
}

void DeviceInterface::open_socket() {
  try {
    socket_.emplace(loop_, link_.index, [this](Readiness readiness) { handle(readiness); });
  } catch (const Failure& failure) {
    condition_ = InterfaceCondition::unusable;
    problem_ = fmt::format("{}: {}", name_, failure.what());
  }
}

void DeviceInterface::close_socket() {
  count_drops();
  rate_gate_.reset();
  socket_.reset();
  held_.reset();
}

void DeviceInterface::handle(Readiness readiness) {
  if (!socket_) return;
  if (readiness == Readiness::readable) {
    const auto receive = [this](ByteView frame, const MacAddress& sender, Time arrived) {
      membership_.note_company();
      receiver_(frame, sender, arrived);
    };
    broken_ |= socket_->receive(receive) == PacketSocket::Outcome::broken;
  } else {
    socket_->look_for_room(monotonic_now());
  }
}

void DeviceInterface::send(const Frame& frame, Time now) {
  if (!transmit(frame, now)) {
    held_bytes_.assign(frame.bytes.begin(), frame.bytes.end());
    held_.emplace(frame).bytes = held_bytes_;
  }
  if (!has_room()) ++counts_.link_waits;
}

void DeviceInterface::handle_time(Time now) {
  if (!socket_) return;
  if (now >= socket_->deadline()) socket_->look_for_room(now);
  if (!socket_->has_room()) return;
  if (held_ && transmit(*held_, now)) held_.reset();
  // A broadcast has just put the deadline off, but a copy has not.
  if (rate_gate_ && now >= rate_gate_->deadline()) rate_gate_->rest(now);
}

Time DeviceInterface::deadline() const {
  if (socket_ && !socket_->has_room()) return socket_->deadline();
  return rate_gate_ ? rate_gate_->deadline() : never;
}

bool DeviceInterface::transmit(const Frame& frame, Time now) {
  using Outcome = PacketSocket::Outcome;
  if (frame.expires != never && monotonic_now() > frame.expires) return true;
  if (rate_gate_ && !rate_gate_->admits(frame, now)) return false;
  if (socket_ && radio()) socket_->set_access_category(frame.priority);
  const Outcome outcome = socket_ ? socket_->send(frame.bytes, frame.to, now) : Outcome::lost;
  if (outcome != Outcome::done && outcome != Outcome::full) ++counts_.link_send_errors;
  broken_ |= outcome == Outcome::broken;
  return outcome != Outcome::full;
}

std::optional<InterfaceTraits> DeviceInterface::traits() const {
  if (condition_ != InterfaceCondition::up) return std::nullopt;
  const auto& state = radio();
  if (!state) return InterfaceTraits{};
  return traits_of(*state, membership_.network(), rate_gate_ && !rate_gate_->refusal());
}

StationRates DeviceInterface::station_rates(const std::vector<MacAddress>& neighbors) const {
  auto state = radio();
  if (!state || condition_ != InterfaceCondition::up) return {};
  if (!state->abilities.soft_mac && state->stations.empty() &&
      neighbors.size() <= most_stations_asked) {
    try {
      for (const MacAddress& address : neighbors) {
        const auto station = radio::read_station(membership_.state().index, address);
        if (station) state->stations.push_back(*station);
      }
    } catch (const std::system_error&) {
      return {};  // The next refresh() reports that netlink fails.
    }
  }
  return station_rates_of(*state);
}

void DeviceInterface::count_drops() {
  if (socket_) counts_.link_receive_drops += socket_->take_drops();
}

}  // namespace rldp::daemon
