#include "lib/config/settings.hpp"

#include <fmt/format.h>
#include <net/if.h>
#include <unistd.h>

#include <algorithm>
#include <cmath>
#include <rldp/client.hpp>
#include <span>

#include "lib/base/limits.hpp"
#include "lib/client/text.hpp"
#include "lib/client/unix_socket.hpp"
#include "lib/config/failure.hpp"
#include "lib/engine/modes.hpp"
#include "lib/link/port.hpp"

namespace rldp {
namespace {

constexpr double default_catch_up_s = 30;
constexpr double least_catch_up_s = 1;
constexpr double most_catch_up_s = 3600;

Options overlay(Options flags, const Options& file) {
  if (flags.interfaces.empty()) flags.interfaces = file.interfaces;
  // A key and --open answer one question, so either flag overrides both settings.
  if (flags.key_files.empty() && !flags.open.has_value()) {
    flags.key_files = file.key_files;
    flags.open = file.open;
  }
  for (const auto text : {&Options::socket, &Options::name, &Options::mode, &Options::join,
                          &Options::ssid, &Options::tun, &Options::log_level}) {
    if (!(flags.*text)) flags.*text = file.*text;
  }
  for (const auto number : {&Options::frequency, &Options::rate, &Options::catch_up}) {
    if (!(flags.*number)) flags.*number = file.*number;
  }
  return flags;
}

std::size_t choice(std::string_view setting, std::string_view value,
                   std::span<const std::string_view> choices) {
  const auto found = std::find(choices.begin(), choices.end(), value);
  if (found == choices.end()) {
    throw BadSetting(fmt::format("there is no {} '{}'; use one of: {}", setting, value,
                                 fmt::join(choices, ", ")));
  }
  return static_cast<std::size_t>(found - choices.begin());
}

void check_interface_name(const std::string& name) {
  if (name.empty() || name.size() >= IFNAMSIZ || name == "." || name == ".." ||
      name.find_first_of("/:% ") != std::string::npos || printable(name) != name) {
    throw BadSetting(fmt::format(
        "'{}' cannot name an interface; use 1 to 15 characters without '/', ':', '%' or spaces",
        name));
  }
}

void check_interfaces(const Options& options) {
  const auto& names = options.interfaces;
  if (names.empty()) {
    throw BadSetting(fmt::format(
        "no interface is set; give --interface wlan0, or put interface = \"wlan0\" in {}",
        default_config_path));
  }
  if (names.size() > max_interfaces) {
    throw BadSetting(fmt::format("too many interfaces; name at most {}", max_interfaces));
  }
  if (options.tun) check_interface_name(*options.tun);
  for (const auto& name : names) {
    check_interface_name(name);
    if (std::count(names.begin(), names.end(), name) > 1) {
      throw BadSetting(fmt::format("interface {} is named twice; name it once", name));
    }
    if (name == options.tun) {
      throw BadSetting(fmt::format("{} is both an interface and the tun; try --tun rldp0", name));
    }
  }
}

std::string node_name(const Options& options) {
  std::array<char, max_name_bytes + 1> host{};
  ::gethostname(host.data(), max_name_bytes);
  std::string name = options.name.value_or(host.data());
  if (name.empty() || name.size() > max_name_bytes || printable(name) != name) {
    throw BadSetting(fmt::format("'{}' cannot name a node; give --name 1 to {} bytes of plain text",
                                 name, max_name_bytes));
  }
  return name;
}

std::string socket_path(const Options& options) {
  std::string path = options.socket.value_or(client::default_socket_path());
  if (path.empty() || path.size() > max_socket_path_bytes) {
    throw BadSetting(fmt::format("the socket's path has {} bytes; give --socket one of 1 to {}",
                                 path.size(), max_socket_path_bytes));
  }
  return path;
}

Duration catch_up_time(const Options& options) {
  const double seconds = options.catch_up.value_or(default_catch_up_s);
  if (!(seconds >= least_catch_up_s && seconds <= most_catch_up_s)) {
    throw BadSetting(fmt::format("catch-up is {}; give {} to {} seconds", seconds, least_catch_up_s,
                                 most_catch_up_s));
  }
  return from_seconds(seconds);
}

}  // namespace

std::optional<radio::Wlan> network_of(const Options& options) {
  if (!options.join) {
    if (!options.ssid && !options.frequency && !options.rate) return std::nullopt;
    throw BadSetting(
        "ssid, frequency and rate act only on joining; add --join ibss or --join mesh");
  }
  const auto mode = radio::parse_mode(*options.join);
  if (!mode) throw BadSetting(fmt::format("cannot join '{}'; use ibss or mesh", *options.join));
  if (!options.ssid || !options.frequency) {
    throw BadSetting("join needs an ssid and a frequency, as in --ssid NAME --frequency 2412");
  }
  const double mhz = *options.frequency;
  if (!(mhz > 0 && mhz < 100'000) || mhz != std::floor(mhz)) {
    throw BadSetting(fmt::format("frequency is {}; give whole MHz, such as 2412", mhz));
  }
  radio::Wlan network{*mode, *options.ssid, static_cast<std::uint32_t>(mhz), options.rate};
  if (const auto fault = radio::validate(network)) throw BadSetting(*fault);
  return network;
}

Settings resolve(const Options& flags, const Options& file) {
  const Options options = overlay(flags, file);
  check_interfaces(options);
  const bool open = options.open.value_or(false);
  if (open && !options.key_files.empty())
    throw BadSetting("both open and key-file are set; keep one");
  const std::size_t mode = options.mode ? choice("mode", *options.mode, mode_names) : 0;
  const std::size_t level =
      choice("log-level", options.log_level.value_or("info"), log_level_names);
  return {.interfaces = options.interfaces,
          .open = open,
          .key_files = options.key_files,
          .socket = socket_path(options),
          .name = node_name(options),
          .mode = std::string(mode_names.at(mode)),
          .network = network_of(options),
          .tun = options.tun,
          .catch_up = catch_up_time(options),
          .log_level = static_cast<LogLevel>(level)};
}

}  // namespace rldp
