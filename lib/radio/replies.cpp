#include "lib/radio/replies.hpp"

namespace rldp::radio {
namespace {

constexpr std::uint16_t capability_ibss = 0x0002;
constexpr std::uint8_t element_ssid = 0;
/// Beacons come ten times a second, but the kernel lists a silent mesh peer for half an hour.
constexpr std::uint32_t longest_silence_ms = 10'000;
/// A cell that has merged with ours must not look like one that has not, but what a scan found
/// must last until the next look.
constexpr std::uint32_t longest_cell_silence_ms = 2'500;

InterfaceType interface_type(std::uint32_t kernel_type) {
  switch (kernel_type) {
    case NL80211_IFTYPE_STATION:
      return InterfaceType::managed;
    case NL80211_IFTYPE_AP:
      return InterfaceType::access_point;
    case NL80211_IFTYPE_ADHOC:
      return InterfaceType::ibss;
    case NL80211_IFTYPE_MESH_POINT:
      return InterfaceType::mesh;
    default:
      return InterfaceType::other;
  }
}

bool is_ht_width(std::uint32_t width) {
  return width == NL80211_CHAN_WIDTH_20 || width == NL80211_CHAN_WIDTH_40 ||
         width == NL80211_CHAN_WIDTH_80 || width == NL80211_CHAN_WIDTH_160;
}

/// The SSID is the first element of a beacon.
std::string ssid_in(Attributes::Payload elements) {
  if (elements.size() < 2 || elements[0] != element_ssid || elements.size() - 2 < elements[1]) {
    return {};
  }
  const auto ssid = elements.subspan(2, elements[1]);
  return {ssid.begin(), ssid.end()};
}

RadioChannel channel_in(const Attributes& channel) {
  const bool radar = channel.has(NL80211_FREQUENCY_ATTR_RADAR);
  return {.frequency_mhz = channel.get<std::uint32_t>(NL80211_FREQUENCY_ATTR_FREQ).value_or(0),
          .may_transmit = !radar && !channel.has(NL80211_FREQUENCY_ATTR_DISABLED) &&
                          !channel.has(NL80211_FREQUENCY_ATTR_NO_IR),
          .radar = radar};
}

}  // namespace

void take_interface(const Attributes& reply, RadioState& radio) {
  radio.type = interface_type(reply.get<std::uint32_t>(NL80211_ATTR_IFTYPE).value_or(0));
  radio.frequency_mhz = reply.get<std::uint32_t>(NL80211_ATTR_WIPHY_FREQ);
  const auto width = reply.get<std::uint32_t>(NL80211_ATTR_CHANNEL_WIDTH);
  const auto center = reply.get<std::uint32_t>(NL80211_ATTR_CENTER_FREQ1);
  if (width && center && is_ht_width(*width)) radio.ht_channel = {*width, *center};
  if (const auto ssid = reply.bytes(NL80211_ATTR_SSID)) {
    radio.ssid.emplace(ssid->begin(), ssid->end());
  }
}

void take_wiphy(const Attributes& reply, RadioState& radio) {
  Capabilities& abilities = radio.abilities;
  const auto types = reply.nested(NL80211_ATTR_SUPPORTED_IFTYPES);
  abilities.ibss |= types.has(NL80211_IFTYPE_ADHOC);
  abilities.mesh |= types.has(NL80211_IFTYPE_MESH_POINT);
  // mac80211 claims this feature for all of its drivers, and no other driver does.
  const auto features = reply.get<std::uint32_t>(NL80211_ATTR_FEATURE_FLAGS).value_or(0);
  abilities.soft_mac |= (features & NL80211_FEATURE_VIF_TXPOWER) != 0;
  abilities.ht_in_ibss |= (features & NL80211_FEATURE_HT_IBSS) != 0;
  abilities.picks_country |= reply.has(NL80211_ATTR_WIPHY_SELF_MANAGED_REG);
  for (const auto& band : reply.list(NL80211_ATTR_WIPHY_BANDS)) {
    abilities.ht |= band.has(NL80211_BAND_ATTR_HT_CAPA);
    for (const auto& channel : band.list(NL80211_BAND_ATTR_FREQS)) {
      abilities.channels.push_back(channel_in(channel));
    }
  }
}

void take_power_save(const Attributes& reply, RadioState& radio) {
  // mac80211 heeds the setting only in a managed interface. Elsewhere it shows a default, which
  // cannot even be changed.
  const bool heeded = !radio.abilities.soft_mac || radio.type == InterfaceType::managed;
  radio.power_saving =
      heeded && reply.get<std::uint32_t>(NL80211_ATTR_PS_STATE) == NL80211_PS_ENABLED;
}

void take_mesh_config(const Attributes& reply, RadioState& radio) {
  const auto config = reply.nested(NL80211_ATTR_MESH_CONFIG);
  radio.mesh_forwarding = config.get<std::uint8_t>(NL80211_MESHCONF_FORWARDING) != 0;
  radio.mesh_sends_direct = config.get<std::uint8_t>(NL80211_MESHCONF_NOLEARN).value_or(0) != 0;
  radio.power_saving = config.get<std::uint32_t>(NL80211_MESHCONF_POWER_MODE).value_or(0) >
                       NL80211_MESH_POWER_ACTIVE;
}

void take_scan(const Attributes& reply, RadioState& radio) {
  const auto bss = reply.nested(NL80211_ATTR_BSS);
  const auto elements = bss.bytes(NL80211_BSS_INFORMATION_ELEMENTS);
  Cell cell{.ssid = elements ? ssid_in(*elements) : std::string(),
            .bssid = bss.get<MacAddress>(NL80211_BSS_BSSID).value_or(MacAddress{}),
            .frequency_mhz = bss.get<std::uint32_t>(NL80211_BSS_FREQUENCY).value_or(0)};
  const auto capability = bss.get<std::uint16_t>(NL80211_BSS_CAPABILITY).value_or(0);
  const auto silence_ms = bss.get<std::uint32_t>(NL80211_BSS_SEEN_MS_AGO).value_or(0);
  if (bss.get<std::uint32_t>(NL80211_BSS_STATUS) == NL80211_BSS_STATUS_IBSS_JOINED) {
    radio.bssid = cell.bssid;
    if (!radio.frequency_mhz) radio.frequency_mhz = cell.frequency_mhz;
  } else if ((capability & capability_ibss) != 0 && silence_ms < longest_cell_silence_ms) {
    radio.other_cells.push_back(std::move(cell));
  }
}

void take_station(const Attributes& reply, RadioState& radio) {
  const auto address = reply.get<MacAddress>(NL80211_ATTR_MAC);
  const auto info = reply.nested(NL80211_ATTR_STA_INFO);
  const auto silence_ms = info.get<std::uint32_t>(NL80211_STA_INFO_INACTIVE_TIME).value_or(0);
  if (!address || silence_ms >= longest_silence_ms) return;
  Station station{.address = *address};
  const auto signal = info.get<std::int8_t>(NL80211_STA_INFO_SIGNAL);
  if (signal && *signal != 0) station.signal_dbm = *signal;  // 0 is "not measured yet".
  const auto rate = info.nested(NL80211_STA_INFO_TX_BITRATE)
                        .get<std::uint32_t>(NL80211_RATE_INFO_BITRATE32);  // In 100 kbit/s.
  if (rate && *rate != 0) station.rate_mbps = *rate / 10.0;
  const auto peering = info.get<std::uint8_t>(NL80211_STA_INFO_PLINK_STATE);
  station.takes_unicast = !peering || *peering == NL80211_PLINK_ESTAB;
  radio.stations.push_back(station);
}

}  // namespace rldp::radio
