#pragma once

// What the kernel and the system say about an interface. Reading it needs no privilege.

#include <optional>
#include <string>
#include <vector>

#include "lib/radio/wlan.hpp"

namespace rldp::radio {

enum class InterfaceType : std::uint8_t { managed, access_point, ibss, mesh, other };

enum class Rfkill : std::uint8_t { clear, soft, hard };

/// A program that configures radios, and undoes what others do to them.
enum class Holder : std::uint8_t { none, network_manager, wpa_supplicant, iwd, hostapd };

/// A radio that was heard lately.
struct Station {
  MacAddress address{};
  std::optional<int> signal_dbm;
  /// That of the last unicast frame to it.
  std::optional<double> rate_mbps;
  /// In a mesh, only a peer does.
  bool takes_unicast = true;
};

/// An IBSS whose beacons were heard lately.
struct Cell {
  std::string ssid;
  MacAddress bssid{};
  std::uint32_t frequency_mhz = 0;
};

struct RadioChannel {
  std::uint32_t frequency_mhz = 0;
  /// Whether the country's rules let a radio start a network there.
  bool may_transmit = false;
  /// Whether they want a watch for radar there, which takes a program such as hostapd.
  bool radar = false;
};

/// The width of a channel that is used with HT or a successor.
struct HtChannel {
  /// An nl80211_chan_width.
  std::uint32_t width = 0;
  std::uint32_t center_mhz = 0;

  friend bool operator==(const HtChannel&, const HtChannel&) = default;
};

/// What a radio and its driver can do.
struct Capabilities {
  bool ibss = false;
  bool mesh = false;
  /// Whether the kernel's mac80211 runs the network, and not the radio's firmware.
  bool soft_mac = false;
  /// Whether its firmware picks the country, as Intel's does, whatever `iw reg set` says.
  bool picks_country = false;
  /// Whether it has 802.11n's high throughput.
  bool ht = false;
  /// Whether its driver would allow that in an IBSS. mac80211 says so for every radio.
  bool ht_in_ibss = false;
  /// On USB, SDIO or SPI, a driver may free a frame as soon as the adapter has it.
  bool on_serial_bus = false;
  std::vector<RadioChannel> channels;
};

/// The part of an interface's state that only radios have. What a driver does not tell is empty.
struct RadioState {
  InterfaceType type = InterfaceType::other;
  /// The kernel does not tell a mesh's ID.
  std::optional<std::string> ssid;
  std::optional<std::uint32_t> frequency_mhz;
  std::optional<HtChannel> ht_channel;
  /// The cell that an IBSS radio is really in.
  std::optional<MacAddress> bssid;
  std::optional<bool> power_saving;
  std::optional<bool> mesh_forwarding;
  /// Whether a mesh sends to a peer without looking for a path: `mesh_nolearn`.
  bool mesh_sends_direct = false;
  Rfkill rfkill = Rfkill::clear;
  Holder holder = Holder::none;
  Capabilities abilities;
  std::vector<Cell> other_cells;
  std::vector<Station> stations;
};

struct InterfaceState {
  std::string name;
  /// Zero if there is no such interface.
  unsigned index = 0;
  bool up = false;
  bool carrier = false;
  /// Empty for a wired interface.
  std::optional<RadioState> radio;
};

/// Everything, in some milliseconds. Throws std::system_error only if netlink itself fails.
InterfaceState read_state(const std::string& interface);

/// For firmware that lists no stations, but tells of one that is named. It throws alike.
std::optional<Station> read_station(unsigned index, const MacAddress& address);

bool is_peer_to_peer(const RadioState& radio);

/// The names of this machine's 802.11 interfaces.
std::vector<std::string> radio_interfaces();

/// "managed", "access point", "ibss", "mesh" or "other".
std::string_view to_string(InterfaceType type);

}  // namespace rldp::radio
