#include "lib/radio/state.hpp"

#include <linux/netlink.h>

#include <algorithm>

#include "lib/radio/device.hpp"
#include "lib/radio/holder.hpp"
#include "lib/radio/replies.hpp"

namespace rldp::radio {
namespace {

std::optional<RadioState> query_radio(const std::string& interface, unsigned index) {
  auto kernel = Nl80211::open();
  if (!kernel) return std::nullopt;
  RadioState radio;
  const auto ask = [&](const NetlinkCommand& command,
                       void (*take)(const Attributes&, RadioState&)) {
    return kernel->run(command, [&](const Attributes& reply) { take(reply, radio); });
  };
  if (ask(kernel->command(NL80211_CMD_GET_INTERFACE, index), take_interface)) return std::nullopt;
  // Unless it may split its answer, the kernel leaves out what does not fit one message.
  ask(kernel->dump(NL80211_CMD_GET_WIPHY, index).flag(NL80211_ATTR_SPLIT_WIPHY_DUMP), take_wiphy);
  if (radio.type != InterfaceType::mesh) {
    ask(kernel->command(NL80211_CMD_GET_POWER_SAVE, index), take_power_save);
  } else if (radio.frequency_mhz) {  // Outside a mesh, the kernel answers with its defaults.
    ask(kernel->command(NL80211_CMD_GET_MESH_CONFIG, index), take_mesh_config);
  }
  // This only lists the beacons that the radio has heard, and starts no scan.
  if (radio.type == InterfaceType::ibss) ask(kernel->dump(NL80211_CMD_GET_SCAN, index), take_scan);
  ask(kernel->dump(NL80211_CMD_GET_STATION, index), take_station);
  radio.abilities.on_serial_bus = is_on_serial_bus(interface);
  radio.rfkill = read_rfkill(interface);
  radio.holder = find_holder(interface, index);
  return radio;
}

}  // namespace

InterfaceState read_state(const std::string& interface) {
  const auto route = open_netlink(NETLINK_ROUTE);
  const Device link = read_link(route, interface);
  InterfaceState state{.name = interface,
                       .index = static_cast<unsigned>(link.index),
                       .up = link.up,
                       .carrier = link.carrier};
  if (link.index == 0 || link.is_virtual) return state;
  state.radio = query_radio(interface, state.index);
  // An adapter pulled meanwhile would look like a wired one, or one that can do nothing.
  if (read_link(route, interface).index != link.index) return {.name = interface};
  return state;
}

std::optional<Station> read_station(unsigned index, const MacAddress& address) {
  auto kernel = Nl80211::open();
  if (!kernel) return std::nullopt;
  RadioState radio;
  kernel->run(kernel->command(NL80211_CMD_GET_STATION, index)
                  .bytes(NL80211_ATTR_MAC, address.data(), address.size()),
              [&](const Attributes& reply) { take_station(reply, radio); });
  if (radio.stations.empty()) return std::nullopt;
  return radio.stations.front();
}

bool is_peer_to_peer(const RadioState& radio) {
  return radio.type == InterfaceType::ibss || radio.type == InterfaceType::mesh;
}

std::vector<std::string> radio_interfaces() {
  std::vector<std::string> names;
  auto kernel = Nl80211::open();
  if (!kernel) return names;
  kernel->run(kernel->dump(NL80211_CMD_GET_INTERFACE, 0), [&](const Attributes& reply) {
    if (const auto name = reply.bytes(NL80211_ATTR_IFNAME)) {
      names.emplace_back(name->begin(), std::ranges::find(*name, 0));
    }
  });
  std::ranges::sort(names);
  return names;
}

std::string_view to_string(InterfaceType type) {
  switch (type) {
    case InterfaceType::managed:
      return "managed";
    case InterfaceType::access_point:
      return "access point";
    case InterfaceType::ibss:
      return "ibss";
    case InterfaceType::mesh:
      return "mesh";
    case InterfaceType::other:
      break;
  }
  return "other";
}

}  // namespace rldp::radio
