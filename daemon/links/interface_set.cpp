#include "daemon/links/interface_set.hpp"

#include <fmt/format.h>

#include <algorithm>

#include "daemon/links/device_interface.hpp"
#include "daemon/os/supervisor.hpp"
#include "lib/config/failure.hpp"

namespace rldp::daemon {
namespace {

constexpr int transmit_batch = 16;
constexpr Duration limit_look_interval = std::chrono::milliseconds(250);

bool is_up(const Interface& interface) {
  return interface.condition() == InterfaceCondition::up;
}

/// A speed that is given for one link outweighs the driver's, but not the engine's own choice.
void apply_given_rate(const LinkRates& rates, const std::string& link, InterfaceTraits& traits) {
  auto given = rates.find(link);
  if (given == rates.end() && traits.rate == 0) given = rates.find("");
  if (given == rates.end() || !traits.rates.empty()) return;
  traits.rate = given->second;
  // The slow part of such a link lies beyond the port, and so does its queue.
  if (!traits.is_radio) traits.hides_queue = true;
}

}  // namespace

InterfaceSet::InterfaceSet(EventLoop& loop, const Settings& settings, Engine& engine,
                           Counts& counts, Filter ignores)
    : loop_(loop),
      settings_(settings),
      engine_(engine),
      counts_(counts),
      ignores_(std::move(ignores)),
      monitor_(loop, [this] { follow(false); }),
      radio_timer_(loop, [this] { follow(true); }) {
  for (const std::string& name : settings.interfaces) {
    interfaces_.push_back(
        std::make_unique<DeviceInterface>(loop, name, settings, next_receiver(), counts));
  }
  told_.resize(interfaces_.size());
  if (settings.udp || !settings.peers.empty()) {
    add_udp();
    udp_->set_peers(settings.peers, monotonic_now());
  }
  told_.front().traits.emplace();  // The engine starts with this one.
  refresh(true);
  refuse_hopeless_start();
  announce();
}

Interface::Receiver InterfaceSet::next_receiver() {
  const auto position = static_cast<InterfaceIndex>(interfaces_.size());
  return [this, position](ByteView frame, const MacAddress& sender, Time arrived) {
    if (ignores_(sender)) {
      ++counts_.frames_ignored;
    } else {
      const Time now = monotonic_now();
      engine_.handle_frame(frame, {position, sender}, now, now - arrived);
    }
  };
}

void InterfaceSet::add_udp() {
  auto udp =
      std::make_unique<UdpInterface>(loop_, settings_.udp, handshake_, next_receiver(), counts_);
  udp_ = udp.get();
  interfaces_.push_back(std::move(udp));
  told_.emplace_back();
}

void InterfaceSet::reload_peers() {
  const std::vector<HostAndPort> peers = read_peers(settings_);
  if (udp_ == nullptr && !peers.empty()) add_udp();
  if (udp_ != nullptr) udp_->set_peers(peers, monotonic_now());
}

std::vector<std::reference_wrapper<const Interface>> InterfaceSet::interfaces() const {
  std::vector<std::reference_wrapper<const Interface>> all;
  all.reserve(interfaces_.size());
  for (const auto& interface : interfaces_) all.emplace_back(*interface);
  return all;
}

void InterfaceSet::refuse_hopeless_start() const {
  for (const auto& interface : interfaces_) {
    for (const radio::Finding& finding : interface->findings()) {
      if (finding.code == "no_privilege") throw Failure(to_string(finding));
    }
  }
  const bool hopeless = std::all_of(interfaces_.begin(), interfaces_.end(), [](const auto& each) {
    return each->condition() == InterfaceCondition::unusable && !each->radio();
  });
  if (hopeless) throw Failure(interfaces_.front()->problem());
}

void InterfaceSet::refresh(bool check_radios) {
  bool came_up = false;
  bool any_radio = false;
  std::size_t mtu = max_mtu;
  for (const auto& interface : interfaces_) {
    came_up |= interface->refresh(monitor_, check_radios) != Interface::Change::none;
    any_radio |= interface->radio().has_value();
    if (is_up(*interface)) mtu = std::min(mtu, interface->link().mtu);
  }
  engine_.set_mtu(mtu);
  const Time now = monotonic_now();
  for (InterfaceIndex index = 0; index < interfaces_.size(); ++index) {
    tell_traits(index, now);
    tell_station_rates(index, now);
  }
  if (came_up) engine_.handle_link_up(now);
  if (check_radios || any_radio != watching_radios_) {
    radio_timer_.set(any_radio ? now + radio::Membership::period : never);
  }
  watching_radios_ = any_radio;
}

void InterfaceSet::tell_traits(InterfaceIndex index, Time now) {
  auto traits = interfaces_[index]->traits();
  if (traits) apply_given_rate(settings_.link_rates, interfaces_[index]->name(), *traits);
  if (std::exchange(told_[index].traits, traits) == traits) return;
  engine_.set_interface(index, traits, now);
}

void InterfaceSet::tell_station_rates(InterfaceIndex index, Time now) {
  if (!interfaces_[index]->radio() && told_[index].station_rates.empty()) return;
  std::vector<MacAddress> neighbors;
  for (const NeighborReport& neighbor : engine_.neighbors(now)) {
    if (neighbor.port.interface == index) neighbors.push_back(neighbor.port.sender_address);
  }
  const StationRates rates = interfaces_[index]->station_rates(neighbors);
  for (const auto& [address, rate] : std::exchange(told_[index].station_rates, rates)) {
    if (!rates.contains(address)) engine_.set_station_rate({index, address}, 0, now);
  }
  for (const auto& [address, rate] : rates) engine_.set_station_rate({index, address}, rate, now);
}

void InterfaceSet::announce() {
  std::string summary;
  for (const auto& interface : interfaces_) {
    interface->log_changes();
    summary += summary.empty() ? "" : "; ";
    summary += is_up(*interface) ? interface->name() + " is up" : interface->problem();
  }
  if (std::exchange(summary_, summary) != summary) Supervisor::status(summary);
}

void InterfaceSet::follow(bool check_radios) {
  refresh(check_radios);
  announce();
}

void InterfaceSet::warn_of_frame_limits(Time now) {
  looked_for_limits_at_ = now;
  for (const InterfaceReport& report : engine_.interfaces(now)) {
    Interface& interface = *interfaces_.at(report.interface);
    const auto& limit = report.frame_limit;
    if (std::exchange(told_[report.interface].frame_limit, limit) == limit) continue;
    interface.set_path_warning(
        limit ? fmt::format(
                    "{} drops long frames in silence, so rldpd keeps to {} bytes, which pass; "
                    "check the MTU of each device on the way",
                    interface.name(), *limit)
              : "");
    interface.log_changes();
  }
}

void InterfaceSet::transmit(Time now) {
  if (now - looked_for_limits_at_ >= limit_look_interval) warn_of_frame_limits(now);
  for (InterfaceIndex index = 0; index < interfaces_.size(); ++index) {
    const auto& interface = interfaces_[index];
    interface->handle_time(now);
    for (int sent = 0; sent < transmit_batch && interface->has_room(); ++sent) {
      const auto frame = engine_.poll_frame(now, index);
      if (!frame) break;
      interface->send(*frame, now);
    }
  }
}

void InterfaceSet::mend() {
  if (std::ranges::any_of(interfaces_, &Interface::is_stale)) follow(false);
}

InterfaceMask InterfaceSet::has_room() const {
  InterfaceMask mask;
  for (std::size_t index = 0; index < interfaces_.size(); ++index) {
    mask[index] = interfaces_[index]->has_room();
  }
  return mask;
}

Time InterfaceSet::deadline() const {
  Time first = never;
  for (const auto& interface : interfaces_) first = std::min(first, interface->deadline());
  return first;
}

void InterfaceSet::count_drops() {
  for (const auto& interface : interfaces_) interface->count_drops();
}

}  // namespace rldp::daemon
