#include "emulation/results/report/map.hpp"

#include <fmt/format.h>

#include <cmath>
#include <numbers>

#include "emulation/results/report/plot.hpp"
#include "emulation/scenario/network.hpp"
#include "emulation/scenario/traffic.hpp"
#include "emulation/system/process.hpp"
#include "emulation/system/text.hpp"

namespace rldp::lab {
namespace {

constexpr double map_width = 560;
constexpr double map_margin = 36;
constexpr std::size_t most_named_nodes = 40;
constexpr std::size_t most_drawn_links = 20'000;
constexpr int path_steps = 24;

struct Shade {
  double least_share;
  std::string_view colour;
  std::string_view meaning;
};

constexpr std::array<Shade, 4> shades{{{1, "#0072b2", "got all"},
                                       {0.9, "#8fcdf0", "90% or more"},
                                       {0.5, "#e69f00", "50% or more"},
                                       {0, "#b3261e", "under 50%"}}};

std::string_view colour_for(double share) {
  for (const Shade& shade : shades) {
    if (share >= shade.least_share) return shade.colour;
  }
  return "#cccccc";
}

/// Places for nodes that have none: by Graphviz where it is installed, else on a circle.
std::vector<Point> invented_places(const Links& links) {
  std::vector<Point> places;
  std::string graph = "strict graph { pack=true; node [shape=point];\n";
  for (NodeIndex node = 0; node < links.size(); ++node) {
    const double angle = 2 * std::numbers::pi * ratio(node, links.size());
    places.push_back({std::cos(angle), std::sin(angle)});
    graph += fmt::format("{};\n", node);
    for (const Hop& hop : links[node]) graph += fmt::format("{} -- {};\n", node, hop.to);
  }
  const std::string program = links.size() > 500 ? "sfdp" : "neato";
  if (!find_program(program)) return places;
  const std::string layout = output_of({program, "-Tplain", "-Goverlap=true"}, graph + "}\n");
  for (const std::string_view line : lines_of(layout)) {
    const auto words = split(line, " ");
    if (words.size() < 4 || words[0] != "node") continue;
    places.at(static_cast<NodeIndex>(number_on_line(words[1], 0))) = {number_on_line(words[2], 0),
                                                                      number_on_line(words[3], 0)};
  }
  return places;
}

/// Each node's places over the time of the traffic.
using Paths = std::vector<std::vector<Point>>;

Paths paths_of(const Network& network, const Scenario& scenario, const Links& links) {
  Paths paths;
  if (network.tracks().empty()) {
    for (const Point place : invented_places(links)) paths.push_back({place});
  }
  for (const Track& track : network.tracks()) {
    auto& path = paths.emplace_back();
    for (int step = 0; step <= (track.waypoints.size() > 1 ? path_steps : 0); ++step) {
      path.push_back(
          track.at(to_seconds(scenario.lead_in() + scenario.duration * step / path_steps)));
    }
  }
  return paths;
}

/// Scales the paths into the picture, north up, and returns the height that they take.
double fit_to_picture(Paths& paths) {
  Point low = paths[0][0];
  Point high = low;
  for (const auto& path : paths) {
    for (const Point at : path) {
      low = {std::min(low.x, at.x), std::min(low.y, at.y)};
      high = {std::max(high.x, at.x), std::max(high.y, at.y)};
    }
  }
  const double scale =
      (map_width - 2 * map_margin) / std::max({high.x - low.x, high.y - low.y, 1e-6});
  for (auto& path : paths) {
    for (Point& at : path) {
      at = {map_width / 2 + (at.x - (low.x + high.x) / 2) * scale,
            map_margin + (high.y - at.y) * scale};
    }
  }
  return (high.y - low.y) * scale + 2 * map_margin;
}

std::string lines_svg(const Links& links, const Paths& paths) {
  std::string svg = "<path stroke='#c4c4c4' stroke-width='0.7' d='";
  std::size_t drawn = 0;
  for (NodeIndex node = 0; node < links.size(); ++node) {
    for (const Hop& hop : links[node]) {
      if (hop.to < node && find_hop(links[hop.to], node)) continue;
      if (++drawn > most_drawn_links) break;
      const Point from = paths[node][0];
      const Point to = paths[hop.to][0];
      svg += fmt::format("M{:.1f} {:.1f}L{:.1f} {:.1f}", from.x, from.y, to.x, to.y);
    }
  }
  svg += "'/>\n<path stroke='#009e73' stroke-opacity='0.6' fill='none' d='";
  for (const auto& path : paths) {
    for (std::size_t i = 0; i < path.size() && path.size() > 1; ++i) {
      svg += fmt::format("{}{:.1f} {:.1f}", i ? 'L' : 'M', path[i].x, path[i].y);
    }
  }
  return svg + "'/>\n";
}

std::string key_svg(double y) {
  std::string svg;
  double x = map_margin;
  const auto add = [&](std::string_view fill, std::string_view stroke, std::string_view meaning) {
    svg += fmt::format(
        "<circle cx='{}' cy='{:.1f}' r='5' fill='{}' stroke='{}' stroke-width='2'/>"
        "<text x='{}' y='{:.1f}'>{}</text>\n",
        x, y, fill, stroke, x + 10, y + 4, meaning);
    x += 36 + 7 * static_cast<double>(meaning.size());
  };
  for (const Shade& shade : shades) add(shade.colour, "none", shade.meaning);
  add("white", "black", "source");
  return svg;
}

}  // namespace

std::string map_svg(const SummaryRow& row) {
  const Job& job = row.task.job;
  const RunResult& run = row.runs.front();
  const Network network(job.scenario, job.seed);
  const std::vector<NodeIndex> sources = Traffic(job.scenario, job.seed).sources();
  const Links links = network.all_links_at(Time{job.scenario.lead_in()});
  Paths paths = paths_of(network, job.scenario, links);
  const double height = fit_to_picture(paths);
  const double radius = std::clamp(50 / std::sqrt(static_cast<double>(network.size())), 1.5, 8.0);
  std::string svg = fmt::format(
      "<svg xmlns='http://www.w3.org/2000/svg' class='map' viewBox='0 0 {} {:.0f}' "
      "font-family='sans-serif' font-size='12'>\n{}",
      map_width, height + 20, lines_svg(links, paths));
  for (NodeIndex node = 0; node < network.size(); ++node) {
    const Point at = paths[node][0];
    const std::string name = markup_text(network.names()[node]);
    const bool source = std::find(sources.begin(), sources.end(), node) != sources.end();
    svg += fmt::format(
        "<circle cx='{:.1f}' cy='{:.1f}' r='{:.1f}' fill='{}' stroke='{}' stroke-width='{:.1f}'>"
        "<title>{}: {} of {} messages</title></circle>\n",
        at.x, at.y, radius, colour_for(ratio(run.node_delivered[node], run.node_pairs[node])),
        source ? "black" : "none", radius / 3, name, run.node_delivered[node],
        run.node_pairs[node]);
    if (network.size() > most_named_nodes) continue;
    svg += fmt::format("<text x='{:.1f}' y='{:.1f}' text-anchor='middle'>{}</text>\n", at.x,
                       at.y - radius - 4, name);
  }
  return svg + key_svg(height + 4) + "</svg>";
}

}  // namespace rldp::lab
