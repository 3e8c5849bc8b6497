#include "emulation/scenario/formats/layout_files.hpp"
#include "emulation/system/text.hpp"

namespace rldp::lab {
namespace {

/// One node's waypoints, as a run of numbers.
struct MovementLine {
  std::size_t line = 0;
  std::vector<double> numbers;
};

/// Why the lines cannot be waypoints of `width` numbers each, if so.
std::optional<TextError> misfit(const std::vector<MovementLine>& lines, std::size_t width) {
  for (const auto& [line, numbers] : lines) {
    if (numbers.size() % width != 0) {
      return TextError(line, std::to_string(numbers.size()) + " numbers do not make whole " +
                                 (width == 3 ? "'time x y'" : "'time x y z'") + " waypoints");
    }
    for (std::size_t i = 0; i < numbers.size(); i += width) {
      if (numbers[i] >= (i == 0 ? 0 : numbers[i - width])) continue;
      return TextError(line, "time goes back at waypoint " + std::to_string(i / width + 1));
    }
  }
  return std::nullopt;
}

std::size_t waypoint_width(const std::vector<MovementLine>& lines) {
  const bool flat = !misfit(lines, 3);
  const bool solid = !misfit(lines, 4);
  if (flat && solid && !lines.empty()) {
    throw TextError(lines.front().line,
                    "this reads both as 'time x y' and as 'time x y z'; "
                    "say which with a first line of #2D or #3D");
  }
  return solid ? 4 : 3;
}

}  // namespace

LayoutReading read_bonnmotion(std::string_view text) {
  std::vector<MovementLine> lines;
  std::size_t width = 0;
  std::size_t line_number = 0;
  for (const std::string_view line : lines_of(text)) {
    ++line_number;
    const auto all_words = split(line, " \t");
    const std::string mark = all_words.size() == 1 ? lower_case(all_words[0]) : "";
    if (mark == "#2d" || mark == "#3d") width = mark == "#2d" ? 3 : 4;
    MovementLine movement{line_number};
    for (const std::string_view word : split(line.substr(0, line.find('#')), " \t")) {
      movement.numbers.push_back(number_on_line(word, line_number));
    }
    if (!movement.numbers.empty()) lines.push_back(std::move(movement));
    if (lines.size() > max_nodes) throw TextError(line_number, "it has more than 10,000 nodes");
  }
  if (width == 0) width = waypoint_width(lines);
  if (const auto error = misfit(lines, width)) throw TextError(*error);

  Trace trace;
  for (const auto& [line, numbers] : lines) {
    trace.names.push_back(std::to_string(trace.names.size()));
    Track& track = trace.tracks.emplace_back();
    for (std::size_t i = 0; i < numbers.size(); i += width) {
      track.waypoints.push_back({numbers[i], {numbers[i + 1], numbers[i + 2]}});
    }
  }
  LayoutReading reading{std::move(trace), "BonnMotion"};
  if (width == 4) reading.notes.emplace_back("Heights are left out.");
  return reading;
}

}  // namespace rldp::lab
