#pragma once

#include <string>
#include <vector>

namespace rldp::lab {

/// Cells hold plain text. Each way of showing a table escapes it.
struct Table {
  std::vector<std::string> headings;
  std::vector<std::vector<std::string>> rows;
  /// The first columns hold words and are set left. The rest hold numbers.
  std::size_t word_columns = 1;
};

/// Aligned, and safe on a terminal.
std::string table_text(const Table& table);
/// RFC 4180. A word that a spreadsheet would take for a formula gets an apostrophe before it.
std::string table_csv(const Table& table);

}  // namespace rldp::lab
