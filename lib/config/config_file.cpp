#include <fmt/format.h>
#include <fmt/ranges.h>
#include <toml++/toml.h>
#include <unistd.h>

#include <algorithm>
#include <filesystem>
#include <sstream>

#include "lib/config/failure.hpp"
#include "lib/config/setting_table.hpp"
#include "lib/config/small_file.hpp"
#include "lib/config/typing.hpp"

namespace rldp {
namespace {

/// Each line that is mended costs a pass over the file, and a true one has far fewer.
constexpr int most_mended_lines = 100;

/// Reads one configuration file.
class ConfigReader {
 public:
  explicit ConfigReader(std::string path) : path_(std::move(path)) {
    const SmallFile file(path_, "configuration", "check the path given to --config");
    std::string text(file.text());
    if (text.find('\n') == std::string::npos) std::ranges::replace(text, '\r', '\n');
    std::istringstream stream(text);
    for (std::string line; std::getline(stream, line);) lines_.push_back(line);
  }

  GivenSettings read() {
    for (const auto& [key, value] : parse()) {
      line_ = key.source().begin.line;
      apply(key.str(), value);
    }
    options_.file = path_;
    return std::move(options_);
  }

 private:
  std::string place() const { return fmt::format("{}:{}", path_, line_); }

  [[noreturn]] void refuse(std::string_view fault) const {
    throw BadSetting(fmt::format("{}: {}", place(), fault));
  }

  /// Only a line that TOML refuses is rewritten, so a valid file means just what it says.
  toml::table parse() {
    for (int mended = 0;; ++mended) {
      try {
        return toml::parse(fmt::format("{}\n", fmt::join(lines_, "\n")));
      } catch (const toml::parse_error& error) {
        line_ = std::clamp<std::size_t>(error.source().begin.line, 1, lines_.size());
        std::string& line = lines_.at(line_ - 1);
        const auto better = as_toml(line);
        if (!better || *better == line || mended == most_mended_lines) {
          refuse(fmt::format(R"({}; write each setting once, as in name = "pi-1")",
                             error.description()));
        }
        line = *better;
      }
    }
  }

  void apply(std::string_view typed_name, const toml::node& value) {
    if (value.is_table()) refuse(fmt::format("there are no sections; remove [{}]", typed_name));
    const auto* const key =
        std::ranges::find(setting_table, plain_word(typed_name), &Setting::name);
    if (key == setting_table.end()) {
      std::vector<std::string_view> known;
      known.reserve(setting_table.size());
      for (const Setting& each : setting_table) known.push_back(each.name);
      refuse(fmt::format("there is no setting '{}'; there are: {}", typed_name,
                         fmt::join(known, ", ")));
    }
    const auto [first, fresh] = options_.origins.emplace(key->name, place());
    if (!fresh) refuse(fmt::format("{} is also set at {}; keep one", key->name, first->second));
    std::visit([&](auto member) { assign(options_.*member, *key, value); }, key->member);
  }

  /// A number counts as it was typed, so that `ssid = 1.10` keeps its zero.
  std::optional<std::string> text_of(const Setting& key, const toml::node& value) {
    if (key.name == "ipv6" && value.value_exact<bool>() == false) return "off";
    if (key.name == "rate" && value.is_number()) {
      return fmt::format("{}", value.value_or(0.0));
    }
    if (value.is_number()) {
      const std::string_view typed = typed_value(lines_.at(line_ - 1));
      if (typed.find_first_of("[#") == typed.npos) return std::string(typed);
    }
    auto text = value.value_exact<std::string>();
    if (!text || trimmed(*text) == *text) return text;
    if (!key.keeps_spaces) return std::string(trimmed(*text));
    options_.warnings.push_back(
        fmt::format("{}: the spaces around '{}' count as part of the {}; remove them unless they "
                    "are meant",
                    place(), *text, key.name));
    return text;
  }

  void assign(std::optional<std::string>& target, const Setting& key, const toml::node& value) {
    target = text_of(key, value);
    if (!target) refuse(fmt::format("{} must be one text in quotes; see rldpd.conf(5)", key.name));
  }

  void assign(std::optional<double>& target, const Setting& key, const toml::node& value) const {
    const auto text = value.value_exact<std::string>();
    target = text ? typed_number(*text, {key.unit}) : value.value<double>();
    if (!target)
      refuse(fmt::format("{} must be a number; see rldpd.conf(5) for its unit", key.name));
  }

  void assign(std::optional<bool>& target, const Setting& key, const toml::node& value) const {
    const auto text = value.value_exact<std::string>();
    target = text ? typed_switch(*text) : value.value_exact<bool>();
    if (!target) refuse(fmt::format("{} must be true or false", key.name));
  }

  void assign(std::vector<std::string>& target, const Setting& key, const toml::node& value) {
    const auto append = [&](const toml::node& item) {
      const auto text = text_of(key, item);
      if (text) target.push_back(*text);
      return text.has_value();
    };
    const auto* list = value.as_array();
    if (list ? std::all_of(list->begin(), list->end(), append) : append(value)) return;
    refuse(fmt::format(R"({} must be text in quotes, or a list such as ["a", "b"])", key.name));
  }

  std::string path_;
  std::vector<std::string> lines_;
  /// The one being read, from 1.
  std::size_t line_ = 0;
  GivenSettings options_;
};

}  // namespace

GivenSettings read_config_file(const std::optional<std::string>& named) {
  const std::string path = named.value_or(default_config_path);
  if (!named && ::access(path.c_str(), F_OK) != 0) return {};
  GivenSettings options = ConfigReader(path).read();
  // A path in the file means the same wherever the daemon is started.
  const auto folder = std::filesystem::path(path).parent_path();
  for (std::string& key_file : options.key_files) key_file = folder / key_file;
  if (options.socket) options.socket = folder / *options.socket;
  if (options.state && !options.state->empty()) options.state = folder / *options.state;
  return options;
}

}  // namespace rldp
