#include <fmt/format.h>
#include <toml++/toml.h>
#include <unistd.h>

#include <algorithm>
#include <filesystem>
#include <variant>

#include "lib/config/failure.hpp"
#include "lib/config/settings.hpp"
#include "lib/config/small_file.hpp"

namespace rldp {
namespace {

struct ConfigKey {
  std::string_view name;
  std::variant<std::vector<std::string> Options::*, std::optional<std::string> Options::*,
               std::optional<double> Options::*, std::optional<bool> Options::*>
      member;
};

constexpr auto config_keys = std::to_array<ConfigKey>({
    {"interface", &Options::interfaces},
    {"key-file", &Options::key_files},
    {"open", &Options::open},
    {"socket", &Options::socket},
    {"name", &Options::name},
    {"mode", &Options::mode},
    {"join", &Options::join},
    {"ssid", &Options::ssid},
    {"frequency", &Options::frequency},
    {"rate", &Options::rate},
    {"tun", &Options::tun},
    {"catch-up", &Options::catch_up},
    {"log-level", &Options::log_level},
});

// Each assign() returns what the value should have been, or nothing if it was taken.

std::string_view assign(std::optional<std::string>& target, const toml::node& value) {
  target = value.value_exact<std::string>();
  return target ? "" : "text in quotes";
}

std::string_view assign(std::optional<double>& target, const toml::node& value) {
  target = value.value<double>();
  return target ? "" : "a number without quotes";
}

std::string_view assign(std::optional<bool>& target, const toml::node& value) {
  target = value.value_exact<bool>();
  return target ? "" : "true or false";
}

std::string_view assign(std::vector<std::string>& target, const toml::node& value) {
  const auto append = [&](const toml::node& item) {
    const auto text = item.value_exact<std::string>();
    if (text) target.push_back(*text);
    return text.has_value();
  };
  const auto* list = value.as_array();
  const bool taken = list ? std::all_of(list->begin(), list->end(), append) : append(value);
  return taken ? "" : R"(text in quotes, or a list such as ["a", "b"])";
}

/// Returns what is wrong, if anything.
std::string apply_setting(Options& options, std::string_view name, const toml::node& value) {
  std::vector<std::string_view> known;
  for (const ConfigKey& key : config_keys) {
    known.push_back(key.name);
    if (key.name != name) continue;
    const std::string_view wanted =
        std::visit([&](auto member) { return assign(options.*member, value); }, key.member);
    return wanted.empty() ? "" : fmt::format("{} must be {}", name, wanted);
  }
  return fmt::format("there is no setting '{}'; there are: {}", name, fmt::join(known, ", "));
}

toml::table parse_toml(const std::string& path) {
  const SmallFile file(path, "configuration", "check the path given to --config");
  try {
    return toml::parse(file.text());
  } catch (const toml::parse_error& error) {
    throw BadSetting(fmt::format(R"({}:{}: {}; a setting looks like name = "pi-1")", path,
                                 error.source().begin.line, error.description()));
  }
}

}  // namespace

Options read_config_file(const std::optional<std::string>& named) {
  const std::string path = named.value_or(default_config_path);
  Options options;
  if (!named && ::access(path.c_str(), F_OK) != 0) return options;
  for (const auto& [key, value] : parse_toml(path)) {
    if (const std::string fault = apply_setting(options, key.str(), value); !fault.empty()) {
      throw BadSetting(fmt::format("{}:{}: {}", path, key.source().begin.line, fault));
    }
  }
  // A path in the file means the same wherever the daemon is started.
  const auto folder = std::filesystem::path(path).parent_path();
  for (std::string& key_file : options.key_files) key_file = folder / key_file;
  if (options.socket) options.socket = folder / *options.socket;
  return options;
}

}  // namespace rldp
