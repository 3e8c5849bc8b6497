#include "emulation/system/typed_json.hpp"

#include <algorithm>
#include <array>

#include "emulation/system/text.hpp"

namespace rldp::lab {
namespace {

using Marks = std::array<std::string_view, 4>;
constexpr Marks double_quotes{"\"", "“", "”", "„"};
constexpr Marks single_quotes{"'", "‘", "’", "‚"};

/// The length of the mark that the text starts with, or 0.
std::size_t mark_at(std::string_view text, const Marks& marks) {
  for (const std::string_view mark : marks) {
    if (text.starts_with(mark)) return mark.size();
  }
  return 0;
}

class Straightener {
 public:
  explicit Straightener(std::string_view text) : rest_(text) {}

  std::string run() {
    while (!rest_.empty()) {
      if (skip_blank()) continue;
      const char first = rest_.front();
      if (comma_ != std::string::npos && (first == ']' || first == '}')) out_[comma_] = ' ';
      comma_ = first == ',' ? out_.size() : std::string::npos;
      if (std::string_view("{}[],:").find(first) != std::string_view::npos) {
        out_ += take(1);
      } else if (mark_at(rest_, double_quotes) > 0) {
        copy_string(double_quotes);
      } else if (mark_at(rest_, single_quotes) > 0) {
        copy_string(single_quotes);
      } else {
        copy_word();
      }
    }
    return std::move(out_);
  }

 private:
  std::string_view take(std::size_t count) {
    const std::string_view taken = rest_.substr(0, count);
    rest_.remove_prefix(taken.size());
    return taken;
  }

  bool skip_blank() {
    if (rest_.starts_with('#') || rest_.starts_with("//")) {
      take(rest_.find('\n'));
    } else if (rest_.starts_with("/*")) {
      const std::size_t end = rest_.find("*/", 2);
      out_ += take(end == std::string_view::npos ? end : end + 2);
    } else if (rest_.starts_with(no_break_space)) {
      take(no_break_space.size());
    } else if (rest_.starts_with(' ') || rest_.starts_with('\t') || rest_.starts_with('\n')) {
      out_ += take(1);
    } else {
      return false;
    }
    return true;
  }

  void copy_string(const Marks& quotes) {
    // Curly quotes inside straight ones are text, unless nothing else closes the string.
    const std::size_t next = rest_.find_first_of("\"\n", 1);
    const bool straight =
        rest_.starts_with('"') && next != std::string_view::npos && rest_[next] == '"';
    take(mark_at(rest_, quotes));
    out_ += '"';
    while (!rest_.empty() && rest_.front() != '\n') {
      if (straight ? rest_.starts_with('"') : mark_at(rest_, quotes) > 0) {
        take(mark_at(rest_, quotes));
        out_ += '"';
        return;
      }
      if (rest_.starts_with('"')) out_ += '\\';
      out_ += take(rest_.starts_with('\\') ? 2 : 1);
    }
  }

  void copy_word() {
    std::size_t end = std::min(rest_.find_first_of("{}[],:\"#\n", 1), rest_.size());
    end = std::min({end, rest_.substr(0, end).find("//"), rest_.substr(0, end).find("/*")});
    const std::string_view word = trimmed(take(std::max<std::size_t>(end, 1)));
    if (word == "null" || word == "true" || word == "false") {
      out_ += word;
      return;
    }
    // Whatever reads a number also reads a string that holds one.
    out_ += '"';
    for (const char c : word) out_.append(c == '\\' ? 2 : 1, c);
    out_ += '"';
  }

  std::string_view rest_;
  std::string out_;
  /// Where a comma stands that only blanks have followed.
  std::size_t comma_ = std::string::npos;
};

}  // namespace

std::string straighten_json(std::string_view text) {
  return Straightener(text).run();
}

}  // namespace rldp::lab
