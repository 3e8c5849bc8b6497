#pragma once

#include <cstdint>
#include <map>
#include <optional>
#include <string>
#include <vector>

#include "lib/config/link_settings.hpp"
#include "lib/config/log_level.hpp"
#include "lib/radio/wlan.hpp"
#include "protocol/base/memory_limit.hpp"
#include "protocol/base/time.hpp"

namespace rldp {

inline constexpr const char* default_config_path = "/etc/rldp/rldpd.conf";

/// What the command line or the configuration file says, not yet checked.
struct GivenSettings {
  std::vector<std::string> interfaces;
  std::optional<std::string> udp;
  std::vector<std::string> peers;
  std::vector<std::string> link_mbps;
  std::vector<std::string> key_files;
  std::optional<bool> open;
  std::optional<std::string> socket;
  std::optional<std::string> name;
  std::optional<std::string> mode;
  std::optional<std::string> join;
  std::optional<std::string> ssid;
  std::optional<double> frequency;
  std::optional<double> channel;
  std::optional<std::string> rate;
  std::optional<std::string> ipv6;
  std::optional<std::string> tun;
  std::optional<double> tun_lifetime;
  std::optional<bool> tun_dhcp;
  std::optional<bool> tun_prune;
  std::optional<std::string> state;
  std::optional<double> state_quota;
  std::optional<double> catch_up;
  std::optional<double> memory;
  std::optional<std::string> log_level;

  /// The file that was read, and "FILE:LINE" for each setting that came from it.
  std::string file = default_config_path;
  std::map<std::string_view, std::string> origins;
  std::vector<std::string> warnings;
};

/// What the daemon runs with: complete and valid.
struct Settings {
  std::vector<std::string> interfaces;
  /// Where to listen for peers.
  std::optional<HostAndPort> udp;
  std::vector<HostAndPort> peers;
  /// Where a reload finds the peers. None if flags gave them.
  std::optional<std::string> peers_file;
  LinkRates link_rates;
  bool open = false;
  /// If empty, the key is in its usual place.
  std::vector<std::string> key_files;
  /// "FILE:LINE: " if they were named in the configuration file.
  std::string key_files_origin;
  std::string socket;
  std::string name;
  std::string mode;
  std::optional<radio::Wlan> network;
  /// Whether the engine chooses the radios' broadcast rates.
  bool auto_rate = false;
  std::optional<std::string> tun;
  /// The lifetime of what the virtual interface sends.
  std::optional<Duration> tun_lifetime;
  /// Whether DHCP and router advertisements cross between bridged LANs.
  bool tun_dhcp = false;
  /// Whether a heavy multicast flow goes only towards the nodes that have joined its group.
  bool tun_prune = false;
  /// The folder for what outlives a restart.
  std::optional<std::string> state;
  std::uint64_t state_quota_bytes = 0;
  Duration catch_up{};
  MemoryLimit memory;
  LogLevel log_level = LogLevel::info;
  /// What is valid, but probably not meant.
  std::vector<std::string> warnings;
};

// Each of these throws BadSetting.

/// Reads the named file, or else the default one if it exists.
GivenSettings read_config_file(const std::optional<std::string>& path);
/// Lays the flags over the file, fills in the defaults, and checks the whole.
Settings resolve(const GivenSettings& flags, const GivenSettings& file);
/// The peers as the configuration names them now.
std::vector<HostAndPort> read_peers(const Settings& settings);

}  // namespace rldp
