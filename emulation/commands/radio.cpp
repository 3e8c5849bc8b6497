#include <fmt/format.h>

#include <map>

#include "emulation/commands/commands.hpp"
#include "emulation/media/media.hpp"
#include "emulation/results/report/write_up.hpp"
#include "emulation/system/process.hpp"
#include "emulation/system/text.hpp"
#include "protocol/link/airtime.hpp"

namespace rldp::lab {
namespace {

constexpr double tolerance = 0.05;

/// Where the share first falls below this, between the two nearest listeners.
double distance_for(const Series& series, double percent) {
  PlotPoint before{0, 100};
  for (const PlotPoint& point : series.points) {
    if (point.y < percent) {
      return before.x + (point.x - before.x) * (before.y - percent) / (before.y - point.y);
    }
    before = point;
  }
  return before.x;
}

}  // namespace

int radio_command(const std::filesystem::path& folder) {
  require_ns3_program();
  WriteUp write_up("rldp-lab: the ofdm radio", folder);
  Plot plot{"Delivery against distance", "Distance (m), at a range of 250", "Frames received (%)"};
  plot.style = Plot::Style::lines;
  plot.y_min = 0;
  plot.y_max = 100;
  Table table{{"rate", "Mbit/s measured", "by 802.11's timing", "apart %", "90% at m", "50% at m"}};
  bool agrees = true;
  const std::string figures = output_of({"rldp-lab-ns3", "radio"}, "");
  for (const std::string_view line : lines_of(figures)) {
    const auto words = split(line, " ");
    const auto number = [&words](std::size_t index) { return number_on_line(words.at(index), 0); };
    if (words.at(0) == "delivery") {
      plot.series.at(plot.series.size() - 1).points.push_back({number(2), 100 * number(3)});
      continue;
    }
    const double rate = number(1);
    const Duration each =
        access_time(Contention::long_slots) + airtime(static_cast<std::size_t>(number(2)), rate);
    const double theory = 8 * number(2) / to_seconds(each);
    agrees = agrees && std::abs(number(3) / theory - 1) <= tolerance;
    plot.series.push_back({number_text(rate / 1e6) + " Mbit/s"});
    table.rows.push_back({plot.series.back().label, fmt::format("{:.3f}", number(3) / 1e6),
                          fmt::format("{:.3f}", theory / 1e6),
                          fmt::format("{:.1f}", 100 * (number(3) / theory - 1))});
  }
  for (std::size_t i = 0; i < table.rows.size(); ++i) {
    for (const double percent : {90, 50}) {
      table.rows[i].push_back(fmt::format("{:.0f}", distance_for(plot.series[i], percent)));
    }
  }
  write_up.paragraph(
      "One node broadcasts as fast as it can: 1,400 bytes at a time for the throughput, and 400 "
      "for "
      "the distances. The radio is a model, not a measurement of hardware.");
  write_up.table("rates", table);
  write_up.plot("range", plot);
  write_up.paragraph(agrees ? "Every rate is within 5% of theory."
                            : "A rate is more than 5% from theory.");
  write_up.finish("radio.html");
  return agrees ? 0 : 1;
}

}  // namespace rldp::lab
