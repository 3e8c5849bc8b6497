#include "lib/radio/join.hpp"

#include "lib/radio/device.hpp"
#include "lib/radio/nl80211.hpp"

namespace rldp::radio {
namespace {

/// All that the kernel allows. A mesh drops broadcasts from radios that are not its peers.
constexpr std::uint16_t most_peers = 255;
/// Copies for a peer that has just left wait for a search for a path, and block the socket
/// meanwhile. By default that takes 3 s. Nothing is forwarded, so there is no path to find.
constexpr std::uint16_t path_search_ms = 10;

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
    if (const auto error = kernel_.run(join_command(network, cell)))
      return JoinRefusal{"join", error};
    // This is for firmware such as a Pi's: mac80211 refuses it, and has no need of it. If power
    // saving stays on, that is reported.
    kernel_.run(kernel_.command(NL80211_CMD_SET_POWER_SAVE, index_)
                    .u32(NL80211_ATTR_PS_STATE, NL80211_PS_DISABLED));
    return std::nullopt;
  }

 private:
  /// Few drivers change the type of an interface that is up.
  std::error_code set_type(nl80211_iftype type) {
    if (const auto error = set_link_up(name_, false)) return error;
    return kernel_.run(
        kernel_.command(NL80211_CMD_SET_INTERFACE, index_).u32(NL80211_ATTR_IFTYPE, type));
  }

  NetlinkCommand join_command(const Wlan& network, const std::optional<MacAddress>& cell) const {
    const bool ibss = network.mode == WlanMode::ibss;
    auto command = kernel_.command(ibss ? NL80211_CMD_JOIN_IBSS : NL80211_CMD_JOIN_MESH, index_);
    command.u32(NL80211_ATTR_WIPHY_FREQ, network.frequency_mhz)
        .bytes(ibss ? NL80211_ATTR_SSID : NL80211_ATTR_MESH_ID, network.ssid.data(),
               network.ssid.size());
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

}  // namespace rldp::radio
