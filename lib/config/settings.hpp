#pragma once

#include <optional>
#include <string>
#include <vector>

#include "lib/base/time.hpp"
#include "lib/config/log_level.hpp"
#include "lib/radio/wlan.hpp"

namespace rldp {

inline constexpr const char* default_config_path = "/etc/rldp/rldpd.conf";

/// What the command line or the configuration file says, not yet checked. Each member is a flag.
struct Options {
  std::vector<std::string> interfaces;
  std::vector<std::string> key_files;
  std::optional<bool> open;
  std::optional<std::string> socket;
  std::optional<std::string> name;
  std::optional<std::string> mode;
  std::optional<std::string> join;
  std::optional<std::string> ssid;
  std::optional<double> frequency;
  std::optional<double> rate;
  std::optional<std::string> tun;
  std::optional<double> catch_up;
  std::optional<std::string> log_level;
};

/// What the daemon runs with: complete and valid.
struct Settings {
  std::vector<std::string> interfaces;
  bool open = false;
  /// If empty, the key is in its usual place.
  std::vector<std::string> key_files;
  std::string socket;
  std::string name;
  std::string mode;
  std::optional<radio::Wlan> network;
  std::optional<std::string> tun;
  Duration catch_up{};
  LogLevel log_level = LogLevel::info;
};

// Each of these throws BadSetting.

/// Reads the named file, or else the default one if it exists.
Options read_config_file(const std::optional<std::string>& path);
/// The network that --join, --ssid, --frequency and --rate describe, if any.
std::optional<radio::Wlan> network_of(const Options& options);
/// Lays the flags over the file, fills in the defaults, and checks the whole.
Settings resolve(const Options& flags, const Options& file);

}  // namespace rldp
