#pragma once

#include <cstdint>
#include <optional>
#include <string>
#include <vector>

namespace rldp::lab {

struct PlotPoint {
  double x = 0;
  double y = 0;
  /// Half the height of its error bar. 0, or not a number, draws none.
  double error = 0;
};

struct Series {
  std::string label;
  std::vector<PlotPoint> points;
};

/// Any text may stand in a plot. Points that are not numbers are left out.
struct Plot {
  enum class Style : std::uint8_t {
    /// Marks with error bars, joined by lines.
    marked_lines,
    lines,
    /// One horizontal bar for each series, as long as its first point's y. `y_label` names it.
    bars,
  };

  std::string title;
  std::string x_label;
  std::string y_label;
  std::vector<Series> series;
  Style style = Style::marked_lines;
  bool log_x = false;
  std::optional<double> y_min;
  std::optional<double> y_max;
  /// Each is marked by a dashed line across the plot.
  std::vector<double> x_deadlines;
  std::vector<double> y_deadlines;
};

/// An <svg> element, which is also a whole file. gnuplot draws it: throws std::runtime_error, with
/// the cure, where that is missing, and if the plot has no point.
std::string plot_svg(const Plot& plot);

/// A round step that gives at most four ticks.
double tick_step(double longest);

/// Safe in HTML and SVG, between tags or in a quoted attribute.
std::string markup_text(std::string_view text);

}  // namespace rldp::lab
