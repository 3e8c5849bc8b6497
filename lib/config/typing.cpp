#include "lib/config/typing.hpp"

#include <algorithm>
#include <array>
#include <charconv>

namespace rldp {
namespace {

using namespace std::string_view_literals;

/// The last three are the no-break space, the zero-width one and a stray byte order mark.
constexpr std::array spaces{" "sv, "\t"sv, "\r"sv, "\u00a0"sv, "\u200b"sv, "\ufeff"sv};
constexpr std::array quotes{"\""sv,     "'"sv,      "\u201c"sv, "\u201d"sv, "\u201e"sv,
                            "\u2018"sv, "\u2019"sv, "\u00ab"sv, "\u00bb"sv};

std::optional<std::string_view> within_quotes(std::string_view text) {
  for (const auto opening : quotes) {
    if (!text.starts_with(opening)) continue;
    text.remove_prefix(opening.size());
    for (const auto closing : quotes) {
      if (text.ends_with(closing)) return text.substr(0, text.size() - closing.size());
    }
    break;
  }
  return std::nullopt;
}

std::optional<std::string> scalar_as_toml(std::string_view value) {
  const auto inside = within_quotes(value);
  if (const auto on = typed_switch(value)) return *on ? "true" : "false";
  const std::string_view text = inside.value_or(value);
  const auto holds = [&](std::string_view mark) { return text.find(mark) != text.npos; };
  // Each of these may be part of the text, or may have been meant as syntax.
  const std::string_view marks = inside ? "\\" : "\\#=;[]{}";
  if (text.empty() || std::ranges::any_of(quotes, holds) ||
      text.find_first_of(marks) != text.npos) {
    return std::nullopt;
  }
  return '"' + std::string(text) + '"';
}

std::optional<std::string> list_as_toml(std::string_view items) {
  std::string list = "[";
  while (!trimmed(items).empty()) {
    const auto end = std::min(items.find(','), items.size());
    const auto item = scalar_as_toml(trimmed(items.substr(0, end)));
    if (!item) return std::nullopt;
    list += *item + ',';
    items.remove_prefix(std::min(end + 1, items.size()));
  }
  return list + ']';
}

}  // namespace

std::string_view trimmed(std::string_view text) {
  for (std::size_t before = 0; before != text.size();) {
    before = text.size();
    for (const auto space : spaces) {
      if (text.starts_with(space)) text.remove_prefix(space.size());
      if (text.ends_with(space)) text.remove_suffix(space.size());
    }
  }
  return text;
}

std::string plain_word(std::string_view text) {
  std::string word(trimmed(text));
  for (char& each : word) {
    if (each >= 'A' && each <= 'Z') each = static_cast<char>(each - 'A' + 'a');
    if (each == '_' || each == ' ') each = '-';
  }
  return word;
}

std::optional<double> typed_number(std::string_view text,
                                   std::initializer_list<std::string_view> units) {
  text = trimmed(text);
  double number = 0;
  const auto [end, error] = std::from_chars(text.data(), text.data() + text.size(), number);
  if (error != std::errc{}) return std::nullopt;
  const std::string unit = plain_word(text.substr(static_cast<std::size_t>(end - text.data())));
  if (!unit.empty() && std::ranges::count(units, unit) == 0) return std::nullopt;
  return number;
}

std::optional<bool> typed_switch(std::string_view text) {
  const std::string word = plain_word(text);
  if (word == "true" || word == "yes" || word == "on") return true;
  if (word == "false" || word == "no" || word == "off") return false;
  return std::nullopt;
}

std::string_view typed_value(std::string_view line) {
  line.remove_prefix(std::min(line.find_first_of("=:"), line.size() - 1) + 1);
  return trimmed(line.substr(0, std::min(line.find(" #"), line.find("\t#"))));
}

std::optional<std::string> as_toml(std::string_view line) {
  line = trimmed(line);
  if (line.empty() || line.starts_with('#')) return "";
  const auto sign = line.find_first_of("=:");
  if (sign == line.npos) return std::nullopt;
  const std::string_view value = typed_value(line);
  std::optional<std::string> mended;
  if (value.starts_with('[') && value.ends_with(']')) {
    mended = list_as_toml(value.substr(1, value.size() - 2));
  } else if (value.find(',') != value.npos && !within_quotes(value)) {
    mended = list_as_toml(value);
  } else {
    mended = scalar_as_toml(value);
  }
  if (!mended) return std::nullopt;
  return plain_word(line.substr(0, sign)) + " = " + *mended;
}

}  // namespace rldp
