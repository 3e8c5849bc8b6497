#pragma once

#include <array>
#include <string_view>
#include <variant>

#include "lib/config/settings.hpp"

namespace rldp {

/// A setting of the file, which is also the flag of that name.
struct Setting {
  std::string_view name;
  std::variant<std::vector<std::string> GivenSettings::*,
               std::optional<std::string> GivenSettings::*, std::optional<double> GivenSettings::*,
               std::optional<bool> GivenSettings::*>
      member;
  /// What may follow a number, in lower case.
  std::string_view unit{};
  /// Whether spaces around the text are valid, so that a stored file may rely on them.
  bool keeps_spaces = false;
};

inline constexpr auto setting_table = std::to_array<Setting>({
    {.name = "interface", .member = &GivenSettings::interfaces},
    {.name = "udp", .member = &GivenSettings::udp},
    {.name = "peer", .member = &GivenSettings::peers},
    {.name = "link-mbps", .member = &GivenSettings::link_mbps},
    {.name = "key-file", .member = &GivenSettings::key_files, .keeps_spaces = true},
    {.name = "open", .member = &GivenSettings::open},
    {.name = "socket", .member = &GivenSettings::socket, .keeps_spaces = true},
    {.name = "name", .member = &GivenSettings::name, .keeps_spaces = true},
    {.name = "mode", .member = &GivenSettings::mode},
    {.name = "join", .member = &GivenSettings::join},
    {.name = "ssid", .member = &GivenSettings::ssid, .keeps_spaces = true},
    {.name = "frequency", .member = &GivenSettings::frequency, .unit = "mhz"},
    {.name = "channel", .member = &GivenSettings::channel},
    {.name = "rate", .member = &GivenSettings::rate},
    {.name = "ipv6", .member = &GivenSettings::ipv6},
    {.name = "tun", .member = &GivenSettings::tun},
    {.name = "tun-lifetime", .member = &GivenSettings::tun_lifetime, .unit = "ms"},
    {.name = "tun-dhcp", .member = &GivenSettings::tun_dhcp},
    {.name = "tun-prune", .member = &GivenSettings::tun_prune},
    {.name = "state", .member = &GivenSettings::state, .keeps_spaces = true},
    {.name = "state-quota", .member = &GivenSettings::state_quota, .unit = "mib"},
    {.name = "catch-up", .member = &GivenSettings::catch_up, .unit = "s"},
    {.name = "memory", .member = &GivenSettings::memory, .unit = "mib"},
    {.name = "log-level", .member = &GivenSettings::log_level},
});

}  // namespace rldp
