#include "cli/terminal.hpp"

#include <fmt/format.h>
#include <unistd.h>

#include <algorithm>
#include <cstdio>
#include <cstdlib>
#include <cwchar>
#include <system_error>
#include <utility>

#include "lib/client/text.hpp"

namespace rldp::cli {
namespace {

/// In terminal cells, as far as the locale knows them.
std::size_t display_width(const std::string& text) {
  std::wstring wide(text.size(), L'\0');
  const std::size_t length = std::mbstowcs(wide.data(), text.c_str(), wide.size());
  const int width = length <= wide.size() ? ::wcswidth(wide.data(), length) : -1;
  if (width >= 0) return static_cast<std::size_t>(width);
  return static_cast<std::size_t>(
      std::count_if(text.begin(), text.end(), [](char byte) { return (byte & 0xc0) != 0x80; }));
}

}  // namespace

void print(std::string_view text) {
  if (std::fwrite(text.data(), 1, text.size(), stdout) != text.size() || std::fflush(stdout) != 0) {
    throw std::system_error(errno, std::generic_category(), "cannot write the output");
  }
}

void complain(std::string_view text) {
  std::fprintf(stderr, "rldpctl: %s\n", printable(text).c_str());
}

std::string node_label(const std::string& name, const std::string& node) {
  return fmt::format("{}#{:.4}", name, node);
}

std::string size_in_words(std::uint64_t bytes) {
  if (bytes < 1024) return fmt::format("{} bytes", bytes);
  const double kib = static_cast<double>(bytes) / 1024;
  return kib < 1024 ? fmt::format("{:.1f} KiB", kib) : fmt::format("{:.1f} MiB", kib / 1024);
}

std::string time_in_words(double seconds) {
  if (seconds < 2 * 60) return fmt::format("{:.0f} s", seconds);
  if (seconds < 2 * 3600) return fmt::format("{:.0f} min", seconds / 60);
  if (seconds < 2 * 86400) return fmt::format("{:.0f} h", seconds / 3600);
  return fmt::format("{:.0f} days", seconds / 86400);
}

void ProgressBar::show(std::uint64_t done, std::uint64_t total, std::string_view label) {
  if (total == 0 || ::isatty(STDERR_FILENO) != 1) return;
  constexpr std::uint64_t width = 30;
  // The label is cut, since a line that wraps cannot be drawn over.
  std::string line = fmt::format("[{:<{}}] {:3}% of {} KiB",
                                 std::string(static_cast<std::size_t>(width * done / total), '#'),
                                 width, 100 * done / total, total >> 10);
  if (!label.empty()) line += fmt::format(" {:<24.24}", printable(label));
  if (line == shown_) return;
  fmt::print(stderr, "\r{:<{}}", line, display_width(shown_));
  shown_ = std::move(line);
}

void ProgressBar::end_line() {
  if (!std::exchange(shown_, {}).empty()) std::fputc('\n', stderr);
}

void Columns::add(std::vector<std::string> cells) {
  for (std::string& cell : cells) cell = printable(cell);
  rows_.push_back(std::move(cells));
}

std::string Columns::text() const {
  std::vector<std::size_t> widths;
  for (const auto& row : rows_) {
    widths.resize(std::max(widths.size(), row.size()));
    for (std::size_t i = 0; i < row.size(); ++i) {
      widths[i] = std::max(widths[i], display_width(row[i]));
    }
  }
  std::string text;
  for (const auto& row : rows_) {
    for (std::size_t i = 0; i < row.size(); ++i) {
      text += row[i];
      text.append(widths[i] - display_width(row[i]) + 2, ' ');
    }
    text.erase(text.find_last_not_of(' ') + 1);
    text += '\n';
  }
  return text;
}

}  // namespace rldp::cli
