#include "emulation/system/text.hpp"

#include <algorithm>
#include <array>
#include <charconv>
#include <cmath>

namespace rldp::lab {

std::runtime_error TextError::in_file(const std::filesystem::path& path) const {
  return std::runtime_error(path.string() + (line_ ? ":" + std::to_string(line_) : "") + ": " +
                            what());
}

std::vector<std::string_view> split(std::string_view text, std::string_view separators) {
  std::vector<std::string_view> words;
  for (std::size_t start = text.find_first_not_of(separators); start != text.npos;) {
    const std::size_t end = text.find_first_of(separators, start);
    words.push_back(text.substr(start, end - start));
    start = text.find_first_not_of(separators, end);
  }
  return words;
}

std::vector<std::string_view> lines_of(std::string_view text) {
  std::vector<std::string_view> lines;
  while (!text.empty()) {
    lines.push_back(text.substr(0, text.find('\n')));
    text.remove_prefix(std::min(text.size(), lines.back().size() + 1));
  }
  return lines;
}

std::string_view trimmed(std::string_view text) {
  for (std::size_t before = 0; before != text.size();) {
    before = text.size();
    for (const std::string_view space : {std::string_view(" "), {"\t"}, no_break_space}) {
      if (text.starts_with(space)) text.remove_prefix(space.size());
      if (text.ends_with(space)) text.remove_suffix(space.size());
    }
  }
  return text;
}

std::string lower_case(std::string_view text) {
  std::string lower(text);
  for (char& c : lower) c = c >= 'A' && c <= 'Z' ? static_cast<char>(c - 'A' + 'a') : c;
  return lower;
}

std::string in_quotes(std::string_view text) {
  constexpr std::size_t longest = 60;
  return "'" + std::string(text.substr(0, longest)) + (text.size() > longest ? "...'" : "'");
}

std::optional<double> parse_number(std::string_view text) {
  text = trimmed(text);
  if (text.starts_with('+') && !text.starts_with("+-")) text.remove_prefix(1);
  double value = 0;
  const auto [end, error] = std::from_chars(text.data(), text.data() + text.size(), value);
  if (error != std::errc{} || end != text.data() + text.size() || !std::isfinite(value)) return {};
  return value;
}

double number_on_line(std::string_view word, std::size_t line) {
  const auto value = parse_number(word);
  if (!value) {
    const bool comma = word.find(',') != word.npos;
    throw TextError(line, in_quotes(word) + " is not a number" +
                              (comma ? "; use a decimal point, and spaces between numbers" : ""));
  }
  if (std::abs(*value) > 1e12) throw TextError(line, in_quotes(word) + " is too large");
  return *value;
}

std::string number_text(double value) {
  std::array<char, 32> text{};
  char* end = std::to_chars(text.begin(), text.end(), value, std::chars_format::general, 10).ptr;
  return {text.data(), end};
}

}  // namespace rldp::lab
