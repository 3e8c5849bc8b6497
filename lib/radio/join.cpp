#include "lib/radio/join.hpp"

#include "lib/radio/device.hpp"
#include "lib/radio/diagnosis.hpp"
#include "lib/radio/nl80211.hpp"

namespace rldp::radio {
namespace {

/// All that the kernel allows. A mesh drops broadcasts from radios that are not its peers.
constexpr std::uint16_t most_peers = 255;
/// Copies for a peer that has just left wait for a search for a path, and block the socket
/// meanwhile. By default that takes 3 s. Nothing is forwarded, so there is no path to find.
constexpr std::uint16_t path_search_ms = 10;

/// The best first. The last is without HT, which every radio takes.
std::vector<std::optional<HtChannel>> widths_to_try(const RadioState& radio, const Wlan& network) {
  std::vector<std::optional<HtChannel>> widths;
  const HtChannel narrowest{NL80211_CHAN_WIDTH_20, network.frequency_mhz};
  if (is_peer_to_peer(radio) && radio.frequency_mhz == network.frequency_mhz && radio.ht_channel &&
      radio.ht_channel != narrowest) {
    widths.push_back(radio.ht_channel);
  }
  widths.emplace_back(narrowest);
  widths.emplace_back();
  return widths;
}

/// This is for firmware such as a Pi's: mac80211 refuses it, and has no need of it. If power saving
/// stays on, that is reported.
std::error_code stop_power_saving(Nl80211& kernel, unsigned index) {
  return kernel.run(kernel.command(NL80211_CMD_SET_POWER_SAVE, index)
                        .u32(NL80211_ATTR_PS_STATE, NL80211_PS_DISABLED));
}

/// The steps of one attempt to join.
class JoinAttempt {
 public:
  JoinAttempt(Nl80211& kernel, std::string name, unsigned index)
      : kernel_(kernel), name_(std::move(name)), index_(index) {}

  std::optional<JoinRefusal> run(const RadioState& radio, const Wlan& network,
                                 const std::optional<MacAddress>& cell) {
    const bool ibss = network.mode == WlanMode::ibss;
    if (radio.type != (ibss ? InterfaceType::ibss : InterfaceType::mesh)) {
      if (const auto error = set_type(ibss ? NL80211_IFTYPE_ADHOC : NL80211_IFTYPE_MESH_POINT)) {
        return JoinRefusal{"change its type", error};
      }
    }
    if (const auto error = set_link_up(name_, true)) return JoinRefusal{"be brought up", error};

    // Leaving fails harmlessly if there is nothing to leave.
    kernel_.run(kernel_.command(ibss ? NL80211_CMD_LEAVE_IBSS : NL80211_CMD_LEAVE_MESH, index_));
    std::error_code error;
    for (const auto& width : widths_to_try(radio, network)) {
      error = kernel_.run(join_command(network, cell, width));
      if (!error) break;
    }
    if (error) return JoinRefusal{"join", error};
    stop_power_saving(kernel_, index_);
    return std::nullopt;
  }

 private:
  /// Few drivers change the type of an interface that is up.
  std::error_code set_type(nl80211_iftype type) {
    if (const auto error = set_link_up(name_, false)) return error;
    return kernel_.run(
        kernel_.command(NL80211_CMD_SET_INTERFACE, index_).u32(NL80211_ATTR_IFTYPE, type));
  }

  NetlinkCommand join_command(const Wlan& network, const std::optional<MacAddress>& cell,
                              const std::optional<HtChannel>& ht) const {
    const bool ibss = network.mode == WlanMode::ibss;
    auto command = kernel_.command(ibss ? NL80211_CMD_JOIN_IBSS : NL80211_CMD_JOIN_MESH, index_);
    command.u32(NL80211_ATTR_WIPHY_FREQ, network.frequency_mhz)
        .bytes(ibss ? NL80211_ATTR_SSID : NL80211_ATTR_MESH_ID, network.ssid.data(),
               network.ssid.size());
    if (ht) {
      command.u32(NL80211_ATTR_CHANNEL_WIDTH, ht->width)
          .u32(NL80211_ATTR_CENTER_FREQ1, ht->center_mhz);
    }
    if (network.rate_mbps) command.broadcast_rate(*network.rate_mbps);
    if (ibss) {
      command.flag(NL80211_ATTR_FREQ_FIXED);
      if (cell) command.bytes(NL80211_ATTR_MAC, cell->data(), cell->size());
    } else {
      command.nested(NL80211_ATTR_MESH_CONFIG, [&] {
        command.u8(NL80211_MESHCONF_FORWARDING, 0)
            .u8(NL80211_MESHCONF_NOLEARN, 1)
            .u8(NL80211_MESHCONF_HWMP_MAX_PREQ_RETRIES, 0)
            .u16(NL80211_MESHCONF_MIN_DISCOVERY_TIMEOUT, path_search_ms)
            .u16(NL80211_MESHCONF_MAX_PEER_LINKS, most_peers);
      });
    }
    return command;
  }

  Nl80211& kernel_;
  std::string name_;
  unsigned index_;
};

}  // namespace

std::optional<JoinRefusal> join(const InterfaceState& state, const Wlan& network,
                                const std::optional<MacAddress>& cell) {
  auto kernel = Nl80211::open();
  if (!kernel || !state.radio) {
    return JoinRefusal{"join", std::make_error_code(std::errc::no_such_device)};
  }
  return JoinAttempt(*kernel, state.name, state.index).run(*state.radio, network, cell);
}

bool adopt(const InterfaceState& state, const Wlan& network) {
  if (network.mode != WlanMode::ibss || !state.carrier || !state.radio) return false;
  const RadioState& radio = *state.radio;
  const bool lacks_ht = radio.abilities.ht && radio.abilities.ht_in_ibss && !radio.ht_channel;
  if (!is_set_to(radio, network) || lacks_ht) return false;
  auto kernel = Nl80211::open();
  if (!kernel) return false;
  if (!radio.abilities.soft_mac) {
    return stop_power_saving(*kernel, state.index) != std::errc::operation_not_permitted;
  }
  // The rate cannot be read back.
  const double mbps = network.rate_mbps.value_or(broadcast_rates(network.frequency_mhz).front());
  return !kernel->run(
      kernel->command(NL80211_CMD_SET_MCAST_RATE, state.index).broadcast_rate(mbps));
}

void listen_for_cells(const InterfaceState& state, const Wlan& network) {
  auto kernel = Nl80211::open();
  if (!kernel) return;
  // With no SSID the scan is passive. A radio that is busy refuses it, and is asked again later.
  auto scan = kernel->command(NL80211_CMD_TRIGGER_SCAN, state.index);
  scan.nested(NL80211_ATTR_SCAN_FREQUENCIES, [&] { scan.u32(1, network.frequency_mhz); });
  kernel->run(scan);
}

}  // namespace rldp::radio
