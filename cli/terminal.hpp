#pragma once

#include <string>
#include <string_view>
#include <vector>

namespace rldp::cli {

/// Writes to standard output at once. Throws if that fails, as on a full disk.
void print(std::string_view text);
/// Writes one printable line to standard error, under the program's name.
void complain(std::string_view text);

/// Columns for people. Every cell is made printable.
class Columns {
 public:
  void add(std::vector<std::string> cells);
  std::string text() const;

 private:
  std::vector<std::vector<std::string>> rows_;
};

}  // namespace rldp::cli
