#include "emulation/results/report/plot.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <array>
#include <cmath>

#include "emulation/system/process.hpp"
#include "lib/client/text.hpp"

namespace rldp::lab {
namespace {

/// Okabe and Ito's colours, which the colour-blind can tell apart.
constexpr std::array<std::string_view, 8> plot_colours{"#0072b2", "#d55e00", "#009e73", "#cc79a7",
                                                       "#e69f00", "#56b4e9", "#333333", "#999999"};
constexpr std::array<int, 7> plot_marks{7, 5, 9, 13, 11, 6, 4};

/// gnuplot's strings can run commands, so it never sees a label. It lays out a stand-in of the same
/// length, and the label takes that one's place in the finished picture.
class StandIns {
 public:
  std::string quoted(const std::string& label) {
    if (label.empty()) return "''";
    std::string stand_in = fmt::format("Q{}Q", labels_.size());
    stand_in.resize(std::clamp(label.size(), stand_in.size(), longest), 'n');
    labels_.emplace_back(stand_in, label);
    return "'" + stand_in + "'";
  }

  std::string restore(std::string_view svg) const {
    std::string restored;
    for (std::size_t at = svg.find(">Q"); at != svg.npos; at = svg.find(">Q")) {
      restored += svg.substr(0, at + 1);
      svg.remove_prefix(at + 1);
      for (const auto& [stand_in, label] : labels_) {
        if (!svg.starts_with(stand_in)) continue;
        restored += markup_text(label);
        svg.remove_prefix(stand_in.size());
        break;
      }
    }
    return restored += svg;
  }

  static constexpr std::size_t longest = 80;

 private:
  std::vector<std::pair<std::string, std::string>> labels_;
};

double error_of(const PlotPoint& point) {
  return std::isfinite(point.error) ? point.error : 0;
}

std::size_t widest_label(const Plot& plot) {
  std::size_t widest = 4;
  for (const Series& series : plot.series) widest = std::max(widest, series.label.size());
  return std::min(widest, StandIns::longest);
}

std::string frame_script(const Plot& plot, StandIns& labels, std::size_t height) {
  return fmt::format(
      "set terminal svg size 560,{} dynamic noenhanced font 'sans-serif,13' background 'white'\n"
      "set border 3 lc rgb '#666666'\nset tics nomirror out scale 0.5\n"
      "set title {} font 'sans-serif,15'\n",
      height, labels.quoted(plot.title));
}

std::string bars_script(const Plot& plot, StandIns& labels) {
  std::string script = frame_script(plot, labels, 130 + 30 * plot.series.size()) + "$bars << END\n";
  std::string tics;
  double longest = 0;
  bool errors = false;
  for (std::size_t i = 0; i < plot.series.size(); ++i) {
    const PlotPoint& point = plot.series[i].points.front();
    script += fmt::format("{} {} {} 0x{}\n", i, point.y, error_of(point),
                          plot_colours.at(i % plot_colours.size()).substr(1));
    tics += fmt::format("{}{} {}", i ? "," : "", labels.quoted(plot.series[i].label), i);
    longest = std::max(longest, point.y + error_of(point));
    errors = errors || error_of(point) > 0;
  }
  script += fmt::format(
      "END\nunset key\nset grid x lt 1 lc rgb '#e4e4e4'\nset xlabel {}\nset xtics {}\n"
      "set ytics ({})\nset yrange [{}:-0.6]\nset xrange [0:1e-9<*]\n"
      "plot $bars using ($2/2):1:($2/2):(0.35):4 with boxxyerror fill solid noborder "
      "lc rgb variable",
      labels.quoted(plot.y_label), tick_step(longest), tics,
      static_cast<double>(plot.series.size()) - 0.4);
  return script + (errors ? ", $bars using 2:1:3 with xerrorbars pt 0 lc rgb 'black'\n" : "\n");
}

/// gnuplot's own choice of range fails where all points share one value.
std::string range_script(const Plot& plot) {
  double low = HUGE_VAL;
  double high = -HUGE_VAL;
  for (const Series& series : plot.series) {
    for (const PlotPoint& point : series.points) {
      low = std::min(low, point.y - error_of(point));
      high = std::max(high, point.y + error_of(point));
    }
  }
  for (const double deadline : plot.y_deadlines) high = std::max(high, deadline * 1.05);
  low = plot.y_min.value_or(low);
  high = plot.y_max.value_or(high);
  const double margin = high > low ? (high - low) * 0.03 : 1;
  return fmt::format("set yrange [{}:{}]\n", plot.y_min ? low : low - margin, high + margin);
}

std::string deadlines_script(const Plot& plot) {
  const std::string_view line = "nohead front dt 2 lc rgb '#555555'";
  const std::string_view label = "front font 'sans-serif,11' tc rgb '#555555'";
  std::string script;
  for (const double x : plot.x_deadlines) {
    script += fmt::format(
        "set arrow from first {0}, graph 0 to first {0}, graph 1 {1}\n"
        "set label 'deadline' at first {0}, graph 0.06 right offset -0.5,0 {2}\n",
        x, line, label);
  }
  for (const double y : plot.y_deadlines) {
    script += fmt::format(
        "set arrow from graph 0, first {0} to graph 1, first {0} {1}\n"
        "set label 'deadline' at graph 1, first {0} right offset 0,0.5 {2}\n",
        y, line, label);
  }
  return script;
}

std::string lines_script(const Plot& plot, StandIns& labels) {
  const std::size_t columns = std::clamp<std::size_t>(60 / (widest_label(plot) + 8), 1, 4);
  const std::size_t key_rows = (plot.series.size() + columns - 1) / columns;
  std::string script = frame_script(plot, labels, 350 + 20 * key_rows) + range_script(plot);
  script += fmt::format(
      "set grid lt 1 lc rgb '#e4e4e4'\nset xlabel {} offset 0,0.7\nset ylabel {}\n"
      "set key at screen 0.53,0.01 center bottom vertical Left reverse samplen 2 maxrows {}\n"
      "set bmargin {}\n",
      labels.quoted(plot.x_label), labels.quoted(plot.y_label), key_rows, 4 + key_rows);
  script += plot.log_x ? "set logscale x\nset format x '%g'\n"
                       : "set offsets graph 0.02, graph 0.02\nset autoscale xfix\n";
  script += deadlines_script(plot);
  std::string curves;
  for (std::size_t i = 0; i < plot.series.size(); ++i) {
    script += fmt::format("$s{} << END\n", i);
    for (const PlotPoint& point : plot.series[i].points) {
      script += fmt::format("{} {} {}\n", point.x, point.y, error_of(point));
    }
    script += "END\n";
    const std::string style =
        plot.style == Plot::Style::lines
            ? "using 1:2 with lines"
            : fmt::format("with yerrorlines ps 0.6 pt {}", plot_marks.at(i % plot_marks.size()));
    curves += fmt::format("{}$s{} {} lw 2 dt {} lc rgb '{}' title {}", i ? ", " : "", i, style,
                          1 + i / plot_colours.size(), plot_colours.at(i % plot_colours.size()),
                          labels.quoted(plot.series[i].label));
  }
  return script + "plot " + curves + "\n";
}

}  // namespace

std::string plot_svg(const Plot& plot) {
  Plot drawn = plot;
  for (Series& series : drawn.series) {
    std::erase_if(series.points, [](const PlotPoint& p) { return !std::isfinite(p.x + p.y); });
  }
  std::erase_if(drawn.series, [](const Series& series) { return series.points.empty(); });
  if (drawn.series.empty()) throw std::runtime_error("there is nothing to plot");
  StandIns labels;
  const std::string script =
      plot.style == Plot::Style::bars ? bars_script(drawn, labels) : lines_script(drawn, labels);
  const std::string svg = output_of({"gnuplot", "--default-settings"}, script);
  // gnuplot's own names for the picture and its curves would show as tooltips.
  std::string kept;
  for (std::string_view rest = std::string_view(svg).substr(svg.find("<svg")); !rest.empty();) {
    kept += rest.substr(0, rest.find("<title>"));
    const std::size_t end = rest.find("</title>");
    rest.remove_prefix(end == rest.npos ? rest.size() : end + std::string_view("</title>").size());
  }
  return labels.restore(kept);
}

double tick_step(double longest) {
  if (longest <= 0) return 1;
  const double power = std::pow(10, std::floor(std::log10(longest / 4)));
  for (const double multiple : {1, 2, 5}) {
    if (4 * multiple * power >= longest) return multiple * power;
  }
  return 10 * power;
}

std::string markup_text(std::string_view text) {
  std::string escaped;
  for (const char c : printable(text)) {
    const bool special = std::string_view("<>&\"'").find(c) != std::string_view::npos;
    escaped += special ? fmt::format("&#{};", static_cast<int>(c)) : std::string(1, c);
  }
  return escaped;
}

}  // namespace rldp::lab
