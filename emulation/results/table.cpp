#include "emulation/results/table.hpp"

#include <algorithm>

#include "emulation/system/text.hpp"
#include "lib/client/text.hpp"

namespace rldp::lab {
namespace {

using Cells = std::vector<std::string>;

std::size_t columns_taken(std::string_view text) {
  return static_cast<std::size_t>(
      std::count_if(text.begin(), text.end(), [](char c) { return (c & 0xc0) != 0x80; }));
}

std::string csv_cell(std::string cell, bool word) {
  if (word && cell.find_first_of("=+-@\t\r") == 0 && !parse_number(cell)) cell.insert(0, "'");
  if (cell.find_first_of(",\"\r\n") == cell.npos) return cell;
  std::string quoted = "\"";
  for (const char c : cell) quoted.append(c == '"' ? 2 : 1, c);
  return quoted + '"';
}

}  // namespace

std::string table_text(const Table& table) {
  std::vector<Cells> lines{table.headings};
  lines.insert(lines.end(), table.rows.begin(), table.rows.end());
  std::vector<std::size_t> widths(table.headings.size());
  for (Cells& cells : lines) {
    for (std::size_t i = 0; i < cells.size(); ++i) {
      cells[i] = printable(cells[i]);
      widths[i] = std::max(widths[i], columns_taken(cells[i]));
    }
  }
  std::string text;
  for (const Cells& cells : lines) {
    for (std::size_t i = 0; i < cells.size(); ++i) {
      const std::string padding(widths[i] - columns_taken(cells[i]), ' ');
      text += (i ? "  " : "") + (i < table.word_columns ? cells[i] + padding : padding + cells[i]);
    }
    text.erase(text.find_last_not_of(' ') + 1);
    text += '\n';
  }
  return text;
}

std::string table_csv(const Table& table) {
  std::string text;
  const auto add = [&](const Cells& cells) {
    for (std::size_t i = 0; i < cells.size(); ++i) {
      text += (i ? "," : "") + csv_cell(cells[i], i < table.word_columns);
    }
    text += "\r\n";
  };
  add(table.headings);
  for (const Cells& cells : table.rows) add(cells);
  return text;
}

}  // namespace rldp::lab
