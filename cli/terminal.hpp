#pragma once

#include <cstdint>
#include <string>
#include <string_view>
#include <vector>

namespace rldp::cli {

/// Writes to standard output at once. Throws if that fails, as on a full disk.
void print(std::string_view text);
/// Writes one printable line to standard error, under the program's name.
void complain(std::string_view text);

/// Clones of one card share a name, so the start of the node's id goes with it.
std::string node_label(const std::string& name, const std::string& node);
/// Such as "512 bytes" or "38.1 MiB".
std::string size_in_words(std::uint64_t bytes);
/// Such as "93 s" or "3 h".
std::string time_in_words(double seconds);

/// One line on standard error that is drawn over and over, if that is a terminal.
class ProgressBar {
 public:
  ProgressBar() = default;
  ProgressBar(const ProgressBar&) = delete;
  ProgressBar& operator=(const ProgressBar&) = delete;
  ~ProgressBar() { end_line(); }

  void show(std::uint64_t done, std::uint64_t total, std::string_view label = {});
  /// Leaves the line as it is, so that other output can follow.
  void end_line();

 private:
  std::string shown_;
};

/// Columns for people. Every cell is made printable.
class Columns {
 public:
  void add(std::vector<std::string> cells);
  std::string text() const;

 private:
  std::vector<std::vector<std::string>> rows_;
};

}  // namespace rldp::cli
