#pragma once

#include "emulation/results/report/plot.hpp"
#include "emulation/results/table.hpp"

namespace rldp::lab {

/// One HTML file that needs no other and runs no script. All that it is given stays text, but for
/// the pictures' own SVG.
class Page {
 public:
  explicit Page(std::string title) : title_(std::move(title)) {}

  void heading(std::string_view text);
  void paragraph(std::string_view text);
  void warning(std::string_view text);
  void table(const Table& table);
  /// Closed until the reader opens it.
  void folded_table(std::string_view summary, const Table& table);
  /// Returns its SVG. A plot that cannot be drawn says why on the page instead.
  std::optional<std::string> plot(const Plot& plot);
  /// Figures that follow each other stand side by side.
  void figure(const std::string& svg, std::string_view caption);
  void wide_figure(const std::string& svg);

  std::string html() const;

 private:
  std::string title_;
  std::string body_;
};

}  // namespace rldp::lab
