#pragma once

#include <array>
#include <string_view>
#include <variant>

#include "lib/config/settings.hpp"

namespace rldp {

/// A setting of the file, which is also the flag of that name.
struct Setting {
  std::string_view name;
  std::variant<std::vector<std::string> Options::*, std::optional<std::string> Options::*,
               std::optional<double> Options::*, std::optional<bool> Options::*>
      member;
  /// What may follow a number, in lower case.
  std::string_view unit{};
  /// Whether spaces around the text are valid, so that a stored file may rely on them.
  bool keeps_spaces = false;
};

inline constexpr auto setting_table = std::to_array<Setting>({
    {.name = "interface", .member = &Options::interfaces},
    {.name = "key-file", .member = &Options::key_files, .keeps_spaces = true},
    {.name = "open", .member = &Options::open},
    {.name = "socket", .member = &Options::socket, .keeps_spaces = true},
    {.name = "name", .member = &Options::name, .keeps_spaces = true},
    {.name = "mode", .member = &Options::mode},
    {.name = "join", .member = &Options::join},
    {.name = "ssid", .member = &Options::ssid, .keeps_spaces = true},
    {.name = "frequency", .member = &Options::frequency, .unit = "mhz"},
    {.name = "channel", .member = &Options::channel},
    {.name = "rate", .member = &Options::rate},
    {.name = "ipv6", .member = &Options::ipv6},
    {.name = "tun", .member = &Options::tun},
    {.name = "tun-lifetime", .member = &Options::tun_lifetime, .unit = "ms"},
    {.name = "tun-dhcp", .member = &Options::tun_dhcp},
    {.name = "catch-up", .member = &Options::catch_up, .unit = "s"},
    {.name = "log-level", .member = &Options::log_level},
});

}  // namespace rldp
