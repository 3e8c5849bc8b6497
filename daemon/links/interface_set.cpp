#include "daemon/links/interface_set.hpp"

#include <algorithm>

#include "daemon/os/supervisor.hpp"
#include "lib/config/failure.hpp"

namespace rldp::daemon {
namespace {

constexpr int transmit_batch = 16;

bool is_up(const Interface& interface) {
  return interface.condition() == InterfaceCondition::up;
}

}  // namespace

InterfaceSet::InterfaceSet(EventLoop& loop, const Settings& settings, Engine& engine,
                           Counts& counts, Filter ignores)
    : engine_(engine),
      ignores_(std::move(ignores)),
      monitor_(loop, [this] { follow(false); }),
      radio_timer_(loop, [this] { follow(true); }) {
  for (const std::string& name : settings.interfaces) {
    const auto position = static_cast<std::uint32_t>(interfaces_.size());
    const auto receive = [this, position, &counts](ByteView frame, const MacAddress& sender,
                                                   Time arrived) {
      if (ignores_(sender)) {
        ++counts.frames_ignored;
      } else {
        const Time now = monotonic_now();
        engine_.handle_frame(frame, {position, sender}, now, now - arrived);
      }
    };
    interfaces_.emplace_back(loop, name, settings, receive, counts);
  }
  told_.resize(interfaces_.size());
  told_.front().traits.emplace();  // The engine starts with this one.
  refresh(true);
  refuse_hopeless_start();
  announce();
}

void InterfaceSet::refuse_hopeless_start() const {
  for (const Interface& interface : interfaces_) {
    for (const radio::Finding& finding : interface.findings()) {
      if (finding.code == "no_privilege") throw Failure(to_string(finding));
    }
  }
  const bool hopeless = std::all_of(interfaces_.begin(), interfaces_.end(), [](const auto& each) {
    return each.condition() == InterfaceCondition::unusable && !each.radio();
  });
  if (hopeless) throw Failure(interfaces_.front().problem());
}

void InterfaceSet::refresh(bool check_radios) {
  bool came_up = false;
  bool any_radio = false;
  std::size_t mtu = max_mtu;
  for (Interface& interface : interfaces_) {
    came_up |= interface.refresh(monitor_, check_radios) && is_up(interface);
    any_radio |= interface.radio().has_value();
    if (is_up(interface)) mtu = std::min(mtu, interface.link().mtu);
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
  const auto traits = interfaces_[index].traits();
  if (std::exchange(told_[index].traits, traits) == traits) return;
  engine_.set_interface(index, traits, now);
}

void InterfaceSet::tell_station_rates(InterfaceIndex index, Time now) {
  if (!interfaces_[index].radio() && told_[index].station_rates.empty()) return;
  std::vector<MacAddress> neighbors;
  for (const NeighborReport& neighbor : engine_.neighbors(now)) {
    if (neighbor.port.interface == index) neighbors.push_back(neighbor.port.sender_address);
  }
  const StationRates rates = interfaces_[index].station_rates(neighbors);
  for (const auto& [address, rate] : std::exchange(told_[index].station_rates, rates)) {
    if (!rates.contains(address)) engine_.set_station_rate({index, address}, 0, now);
  }
  for (const auto& [address, rate] : rates) engine_.set_station_rate({index, address}, rate, now);
}

void InterfaceSet::announce() {
  std::string summary;
  for (Interface& interface : interfaces_) {
    interface.log_changes();
    summary += summary.empty() ? "" : "; ";
    summary += is_up(interface) ? interface.name() + " is up" : interface.problem();
  }
  if (std::exchange(summary_, summary) != summary) Supervisor::status(summary);
}

void InterfaceSet::follow(bool check_radios) {
  refresh(check_radios);
  announce();
}

void InterfaceSet::transmit(Time now) {
  for (InterfaceIndex index = 0; index < interfaces_.size(); ++index) {
    Interface& interface = interfaces_[index];
    interface.handle_time(now);
    for (int sent = 0; sent < transmit_batch && interface.has_room(); ++sent) {
      const auto frame = engine_.poll_frame(now, index);
      if (!frame) break;
      interface.send(*frame, now);
    }
  }
}

void InterfaceSet::mend() {
  if (std::ranges::any_of(interfaces_, &Interface::is_stale)) follow(false);
}

InterfaceMask InterfaceSet::has_room() const {
  InterfaceMask mask;
  for (std::size_t index = 0; index < interfaces_.size(); ++index) {
    mask[index] = interfaces_[index].has_room();
  }
  return mask;
}

Time InterfaceSet::deadline() const {
  Time first = never;
  for (const Interface& interface : interfaces_) first = std::min(first, interface.deadline());
  return first;
}

void InterfaceSet::count_drops() {
  for (Interface& interface : interfaces_) interface.count_drops();
}

}  // namespace rldp::daemon
