#pragma once

// Lines, words and numbers in a text, and what is wrong with it.

#include <filesystem>
#include <optional>
#include <stdexcept>
#include <string>
#include <string_view>
#include <vector>

namespace rldp::lab {

/// What is wrong with a text, and on which line: from 1, or 0 for the whole of it.
class TextError : public std::runtime_error {
 public:
  TextError(std::size_t line, const std::string& cause) : std::runtime_error(cause), line_(line) {}

  /// As "file:line: cause".
  std::runtime_error in_file(const std::filesystem::path& path) const;

 private:
  std::size_t line_;
};

std::vector<std::string_view> split(std::string_view text, std::string_view separators);
/// Blank ones too, so that line N is at index N - 1.
std::vector<std::string_view> lines_of(std::string_view text);
inline constexpr std::string_view no_break_space = "\u00a0";
/// Without the spaces around it.
std::string_view trimmed(std::string_view text);
std::string lower_case(std::string_view text);
/// Quoted for a message, and cut short if it is long.
std::string in_quotes(std::string_view text);

/// A finite number and nothing else, but for spaces around it.
std::optional<double> parse_number(std::string_view text);
/// Throws TextError unless it is a number fit for a time, a speed or a coordinate.
double number_on_line(std::string_view word, std::size_t line);

/// To ten significant digits, without trailing zeros.
std::string number_text(double value);

}  // namespace rldp::lab
