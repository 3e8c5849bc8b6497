#include "lib/config/settings.hpp"

#include <fmt/format.h>
#include <fmt/ranges.h>
#include <net/if.h>
#include <unistd.h>

#include <algorithm>
#include <cmath>
#include <cstdlib>
#include <rldp/client.hpp>
#include <span>

#include "lib/client/text.hpp"
#include "lib/client/unix_socket.hpp"
#include "lib/config/failure.hpp"
#include "lib/config/setting_table.hpp"
#include "lib/config/typing.hpp"
#include "protocol/base/limits.hpp"
#include "protocol/base/message_options.hpp"
#include "protocol/engine/modes.hpp"
#include "protocol/link/port.hpp"

namespace rldp {
namespace {

constexpr double default_catch_up_s = 30;
constexpr double least_catch_up_s = 1;
constexpr double most_catch_up_s = 3600;
constexpr double default_state_quota_mib = 1024;
constexpr double most_state_quota_mib = 1 << 20;

/// Names the line, if the setting came from the file.
std::string origin_of(const GivenSettings& options, std::string_view setting) {
  const auto origin = options.origins.find(setting);
  return origin == options.origins.end() ? "" : origin->second + ": ";
}

[[noreturn]] void refuse(const GivenSettings& options, std::string_view setting,
                         const std::string& why) {
  throw BadSetting(origin_of(options, setting) + why);
}

bool is_given(const GivenSettings& options, const Setting& setting) {
  return std::visit(
      [&](auto member) {
        return options.*member != std::remove_cvref_t<decltype(options.*member)>{};
      },
      setting.member);
}

GivenSettings overlay(GivenSettings flags, GivenSettings file) {
  // Each pair answers one question, so either flag overrides both settings.
  if (!flags.key_files.empty() || flags.open.has_value()) {
    file.key_files.clear();
    file.open.reset();
  }
  if (flags.frequency || flags.channel) file.frequency = file.channel = std::nullopt;
  for (const Setting& setting : setting_table) {
    if (!is_given(flags, setting)) continue;
    std::visit([&](auto member) { file.*member = std::move(flags.*member); }, setting.member);
    file.origins.erase(setting.name);
  }
  return file;
}

std::size_t choice(const GivenSettings& options, std::string_view setting, std::string_view value,
                   std::span<const std::string_view> choices) {
  const auto found = std::ranges::find(choices, plain_word(value));
  if (found == choices.end()) {
    refuse(options, setting,
           fmt::format("there is no {} '{}'; use one of: {}", setting, value,
                       fmt::join(choices, ", ")));
  }
  return static_cast<std::size_t>(found - choices.begin());
}

void check_interface_name(const GivenSettings& options, std::string_view setting,
                          const std::string& name) {
  if (name.empty() || name.size() >= IFNAMSIZ || name == "." || name == ".." ||
      name.find_first_of("/:% ") != std::string::npos || printable(name) != name) {
    refuse(options, setting,
           fmt::format("'{}' cannot name an interface; use 1 to 15 characters without '/', ':', "
                       "'%' or spaces",
                       name));
  }
}

std::vector<std::string> link_names(const GivenSettings& options) {
  std::vector<std::string> names = options.interfaces;
  if (options.udp || !options.peers.empty()) names.emplace_back(udp_link_name);
  return names;
}

void check_interfaces(const GivenSettings& options) {
  const std::vector<std::string> names = link_names(options);
  if (names.empty()) {
    refuse(options, "interface",
           fmt::format("no interface is set; give --interface wlan0, or put interface = \"wlan0\" "
                       "in {}; for a link over IP, give --udp or --peer",
                       options.file == "/dev/null" ? default_config_path : options.file));
  }
  if (names.size() > max_interfaces) {
    refuse(options, "interface",
           fmt::format("too many interfaces; name at most {}, with UDP counting as one",
                       max_interfaces));
  }
  if (options.tun) check_interface_name(options, "tun", *options.tun);
  for (const auto& name : names) {
    check_interface_name(options, "interface", name);
    if (std::count(names.begin(), names.end(), name) > 1) {
      refuse(options, "interface", fmt::format("interface {} is named twice; name it once", name));
    }
    if (name == options.tun) {
      refuse(options, "tun",
             fmt::format("{} is both an interface and the tun; try --tun rldp0", name));
    }
  }
}

std::optional<HostAndPort> listening_place(const GivenSettings& options) {
  if (!options.udp) return std::nullopt;
  return parse_udp(*options.udp, origin_of(options, "udp"));
}

/// Those of the file, and what is valid only in a way that is seldom meant.
std::vector<std::string> warnings_of(const GivenSettings& options) {
  std::vector<std::string> warnings = options.warnings;
  const auto udp = listening_place(options);
  if (udp && options.open.value_or(false) && !udp->host.starts_with("127.") && udp->host != "::1") {
    warnings.push_back(fmt::format("the network is open to anyone who can reach UDP {}; use a key",
                                   to_string(*udp)));
  }
  return warnings;
}

std::string node_name(const GivenSettings& options) {
  std::array<char, max_name_bytes + 1> host{};
  ::gethostname(host.data(), max_name_bytes);
  std::string name = options.name.value_or(host.data());
  if (name.empty() || name.size() > max_name_bytes || printable(name) != name) {
    refuse(options, "name",
           fmt::format("'{}' cannot name a node; give --name 1 to {} bytes of plain text", name,
                       max_name_bytes));
  }
  return name;
}

std::string socket_path(const GivenSettings& options) {
  std::string path = options.socket.value_or(client::default_socket_path());
  if (path.empty() || path.size() > max_socket_path_bytes) {
    refuse(options, "socket",
           fmt::format("the socket's path has {} bytes; give --socket one of 1 to {}", path.size(),
                       max_socket_path_bytes));
  }
  return path;
}

Duration catch_up_time(const GivenSettings& options) {
  const double seconds = options.catch_up.value_or(default_catch_up_s);
  if (!(seconds >= least_catch_up_s && seconds <= most_catch_up_s)) {
    refuse(options, "catch-up",
           fmt::format("catch-up is {}; give {} to {} seconds", seconds, least_catch_up_s,
                       most_catch_up_s));
  }
  return from_seconds(seconds);
}

MemoryLimit memory_limit(const GivenSettings& options) {
  const double mib = options.memory.value_or(MemoryLimit::usual_mib);
  if (!(mib >= MemoryLimit::least_mib && mib <= MemoryLimit::usual_mib)) {
    refuse(options, "memory",
           fmt::format("memory is {}; give {} to {} MiB, which is the most that rldpd can use", mib,
                       MemoryLimit::least_mib, MemoryLimit::usual_mib));
  }
  return {static_cast<std::size_t>(mib)};
}

/// The service gives its folder in the environment, so that the file can still name another.
std::optional<std::string> state_folder(const GivenSettings& options) {
  const char* const usual = std::getenv("RLDP_STATE");
  std::string folder = options.state.value_or(usual != nullptr ? usual : "");
  if (folder.empty()) return std::nullopt;
  return folder;
}

std::uint64_t state_quota_bytes(const GivenSettings& options) {
  const double mib = options.state_quota.value_or(default_state_quota_mib);
  if (!(mib >= 1 && mib <= most_state_quota_mib)) {
    refuse(options, "state-quota",
           fmt::format("state-quota is {}; give 1 to {} MiB", mib, most_state_quota_mib));
  }
  return static_cast<std::uint64_t>(mib * (1 << 20));
}

std::optional<Duration> tun_lifetime(const GivenSettings& options) {
  if (!options.tun_lifetime) return std::nullopt;
  const double ms = *options.tun_lifetime;
  const auto least = min_lifetime / std::chrono::milliseconds(1);
  const auto most = max_lifetime / std::chrono::milliseconds(1);
  if (!(ms >= static_cast<double>(least) && ms <= static_cast<double>(most))) {
    refuse(options, "tun-lifetime",
           fmt::format("tun-lifetime is {}; give {} to {} milliseconds, or leave it out for none",
                       ms, least, most));
  }
  return std::chrono::milliseconds(std::llround(ms));
}

/// Refuses a setting that would do nothing.
void check_needs(const GivenSettings& options) {
  const auto needs = [&](bool given, const char* setting, bool met, const char* cure) {
    if (given && !met) refuse(options, setting, fmt::format("{} acts only {}", setting, cure));
  };
  const char* const join = "on joining; add --join ibss or --join mesh";
  const bool joins = options.join.has_value();
  needs(options.ssid.has_value(), "ssid", joins, join);
  needs(options.frequency.has_value(), "frequency", joins, join);
  needs(options.channel.has_value(), "channel", joins, join);
  needs(options.ipv6.has_value(), "ipv6", joins, join);
  needs(options.rate && plain_word(*options.rate) != "auto", "rate", joins, join);
  const char* const tun = "on the virtual interface; add --tun rldp0";
  needs(options.tun_lifetime.has_value(), "tun-lifetime", options.tun.has_value(), tun);
  needs(options.tun_dhcp.value_or(false), "tun-dhcp", options.tun.has_value(), tun);
  needs(options.tun_prune.value_or(false), "tun-prune", options.tun.has_value(), tun);
}

/// Takes MHz, GHz or a channel's number, which cannot be mistaken for one another.
std::uint32_t typed_frequency(const GivenSettings& options, std::string_view setting,
                              double value) {
  if (setting == "frequency" && value == 5) {
    refuse(options, setting,
           "frequency 5 may be a channel or a band; give 2432 for channel 5, or one such as 5180");
  }
  if (const auto mhz = radio::frequency_of_channel(value)) return *mhz;
  const double mhz = value < 10 ? std::round(value * 1e6) / 1e3 : value;
  if (!(mhz > 0 && mhz < 100'000) || mhz != std::floor(mhz) ||
      !radio::is_in_band(static_cast<std::uint32_t>(mhz))) {
    refuse(options, setting,
           fmt::format("{} {} is in no Wi-Fi band; give whole MHz, such as 2412 for channel 1, "
                       "2437 for channel 6 or 5180 for channel 36",
                       setting, value));
  }
  return static_cast<std::uint32_t>(mhz);
}

std::optional<std::uint32_t> frequency_of(const GivenSettings& options) {
  std::optional<std::uint32_t> mhz;
  if (options.frequency) mhz = typed_frequency(options, "frequency", *options.frequency);
  if (!options.channel) return mhz;
  const std::uint32_t of_channel = typed_frequency(options, "channel", *options.channel);
  if (mhz && *mhz != of_channel) {
    refuse(options, "channel",
           fmt::format("channel {} is at {} MHz, but frequency says {}; keep one", *options.channel,
                       of_channel, *mhz));
  }
  return of_channel;
}

std::optional<double> fixed_rate(const GivenSettings& options) {
  if (!options.rate || plain_word(*options.rate) == "auto") return std::nullopt;
  const auto mbps = typed_number(*options.rate, {"m", "mbps", "mbit", "mbit/s"});
  if (!mbps) {
    refuse(options, "rate",
           fmt::format("rate is '{}'; give auto, or Mbit/s such as 12", *options.rate));
  }
  return mbps;
}

std::optional<radio::Wlan> network_of(const GivenSettings& options) {
  if (!options.join) return std::nullopt;
  const auto mode = radio::parse_mode(plain_word(*options.join));
  if (!mode) {
    refuse(options, "join", fmt::format("cannot join '{}'; use ibss or mesh", *options.join));
  }
  const auto mhz = frequency_of(options);
  if (!options.ssid) refuse(options, "join", "join needs an ssid; set it to the network's name");
  if (!mhz) refuse(options, "join", "join needs a frequency, such as 2412, or a channel");
  const std::size_t ipv6 =
      options.ipv6 ? choice(options, "ipv6", *options.ipv6, radio::ipv6_use_names) : 0;
  radio::Wlan network{*mode, *options.ssid, *mhz, fixed_rate(options),
                      static_cast<radio::Ipv6Use>(ipv6)};
  if (const auto fault = radio::validate(network)) refuse(options, fault->setting, fault->text);
  return network;
}

}  // namespace

Settings resolve(const GivenSettings& flags, const GivenSettings& file) {
  const GivenSettings options = overlay(flags, file);
  check_interfaces(options);
  check_needs(options);
  const bool open = options.open.value_or(false);
  if (open && !options.key_files.empty()) {
    refuse(options, "open", "both open and key-file are set; keep one");
  }
  const std::size_t mode = options.mode ? choice(options, "mode", *options.mode, mode_names) : 0;
  const std::size_t level =
      choice(options, "log-level", options.log_level.value_or("info"), log_level_names);
  return {.interfaces = options.interfaces,
          .udp = listening_place(options),
          .peers = parse_peers(options.peers, origin_of(options, "peer")),
          .peers_file = flags.peers.empty() ? std::optional(options.file) : std::nullopt,
          .link_rates = parse_link_rates(options.link_mbps, link_names(options),
                                         origin_of(options, "link-mbps")),
          .open = open,
          .key_files = options.key_files,
          .key_files_origin = origin_of(options, "key-file"),
          .socket = socket_path(options),
          .name = node_name(options),
          .mode = std::string(mode_names.at(mode)),
          .network = network_of(options),
          .auto_rate = options.rate && !fixed_rate(options),
          .tun = options.tun,
          .tun_lifetime = tun_lifetime(options),
          .tun_dhcp = options.tun_dhcp.value_or(false),
          .tun_prune = options.tun_prune.value_or(false),
          .state = state_folder(options),
          .state_quota_bytes = state_quota_bytes(options),
          .catch_up = catch_up_time(options),
          .memory = memory_limit(options),
          .log_level = static_cast<LogLevel>(level),
          .warnings = warnings_of(options)};
}

std::vector<HostAndPort> read_peers(const Settings& settings) {
  if (!settings.peers_file) return settings.peers;
  const bool is_default = *settings.peers_file == default_config_path;
  const GivenSettings file = read_config_file(is_default ? std::nullopt : settings.peers_file);
  if (!file.peers.empty() && settings.interfaces.size() == max_interfaces) {
    refuse(
        file, "peer",
        fmt::format("peers need one of the {} interfaces' places; leave one out", max_interfaces));
  }
  return parse_peers(file.peers, origin_of(file, "peer"));
}

}  // namespace rldp
