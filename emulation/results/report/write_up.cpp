#include "emulation/results/report/write_up.hpp"

#include <fmt/format.h>

#include "emulation/system/files.hpp"
#include "lib/client/text.hpp"

namespace rldp::lab {
namespace {

constexpr std::size_t terminal_columns = 79;

void print_wrapped(std::string_view text) {
  while (text.size() > terminal_columns) {
    const std::size_t space = text.rfind(' ', terminal_columns);
    if (space == std::string_view::npos) break;
    fmt::print("{}\n", text.substr(0, space));
    text.remove_prefix(space + 1);
  }
  fmt::print("{}\n\n", text);
}

}  // namespace

WriteUp::WriteUp(std::string title, std::filesystem::path folder)
    : page_(std::move(title)), folder_(std::move(folder)) {
  if (!folder_.empty()) make_folder(folder_);
}

void WriteUp::heading(std::string_view text) {
  if (prints_) fmt::print("== {}\n\n", text);
  page_.heading(text);
}

void WriteUp::paragraph(std::string_view text) {
  if (prints_) print_wrapped(printable(text));
  page_.paragraph(text);
}

void WriteUp::table(const std::string& name, const Table& table) {
  if (prints_) fmt::print("{}\n", table_text(table));
  page_.table(table);
  if (!folder_.empty()) write_file(folder_ / (name + ".csv"), table_csv(table));
}

void WriteUp::plot(const std::string& name, const Plot& plot) {
  if (folder_.empty()) return;
  if (const auto svg = page_.plot(plot)) write_file(folder_ / (name + ".svg"), *svg);
}

void WriteUp::finish(const std::string& page_name) const {
  if (folder_.empty()) return;
  const auto path = std::filesystem::absolute(folder_ / page_name);
  write_file(path, page_.html());
  fmt::print("Report: {}\n", printable(path.string()));
}

}  // namespace rldp::lab
