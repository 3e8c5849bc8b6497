#include "emulation/results/report/story_chart.hpp"

#include <fmt/format.h>

#include <numeric>

#include "emulation/results/report/plot.hpp"

namespace rldp::lab {
namespace {

constexpr double chart_left = 90;
constexpr double chart_right = 1090;
constexpr double chart_top = 28;
constexpr std::size_t most_lanes = 120;
constexpr std::size_t longest_lane_name = 11;
constexpr std::string_view loss_colour = "#b3261e";

std::string_view role_colour(std::string_view role) {
  return role == "sent" ? "#0072b2" : role == "mended" ? "#009e73" : "#e69f00";
}

std::string square_at(double x, double y, std::string_view colour) {
  return fmt::format("<rect x='{:.1f}' y='{:.1f}' width='7' height='7' fill='{}'/>\n", x - 3.5,
                     y - 3.5, colour);
}

std::string cross_at(double x, double y) {
  return fmt::format("<path d='M{:.1f} {:.1f}l8 8m0 -8l-8 8' stroke='{}' stroke-width='2'/>\n",
                     x - 4, y - 4, loss_colour);
}

std::string ring_at(double x, double y) {
  return fmt::format("<circle cx='{:.1f}' cy='{:.1f}' r='4' fill='white' stroke='black'/>\n", x, y);
}

std::string line_between(Point from, Point to, std::string_view colour, std::string_view more) {
  return fmt::format("<path d='M{:.1f} {:.1f}L{:.1f} {:.1f}' stroke='{}' {}/>\n", from.x, from.y,
                     to.x, to.y, colour, more);
}

std::string text_at(Point at, std::string_view anchor, std::string_view text) {
  return fmt::format("<text x='{:.1f}' y='{:.1f}' text-anchor='{}'>{}</text>\n", at.x, at.y, anchor,
                     markup_text(text));
}

class StoryChart {
 public:
  explicit StoryChart(const FollowedMessage& followed)
      : followed_(followed), story_(followed.story), lane_y_(followed.names.size(), -1) {
    for (const double at : story_.delivered_at) span_ = std::max(span_, at);
    for (const StoryFrame& frame : story_.frames) span_ = std::max(span_, frame.at);
    if (followed.deadline < 3 * span_) span_ = std::max(span_, followed.deadline);
    span_ *= 1.04;
    place_lanes();
  }

  std::string svg() const {
    return fmt::format(
        "<svg xmlns='http://www.w3.org/2000/svg' class='story' viewBox='0 0 1120 {:.0f}' "
        "font-family='sans-serif' font-size='12'>\n{}{}{}{}</svg>",
        bottom_ + 70, axis(), lanes(), frames(), key());
  }

 private:
  // In the order in which they got it, so that the wave runs downwards. Of a crowd, the last.
  void place_lanes() {
    const auto rank = [this](NodeIndex node) {
      if (node == story_.source) return -1.0;
      return story_.delivered_at[node] < 0 ? HUGE_VAL : story_.delivered_at[node];
    };
    std::vector<NodeIndex> order(lane_y_.size());
    std::iota(order.begin(), order.end(), NodeIndex{0});
    std::stable_sort(order.begin(), order.end(),
                     [&](NodeIndex a, NodeIndex b) { return rank(a) < rank(b); });
    if (order.size() > most_lanes) order.erase(order.begin() + 1, order.end() - most_lanes + 1);
    const double step = order.size() > 12 ? 15 : 32;
    for (const NodeIndex node : order) lane_y_[node] = bottom_ += step;
    bottom_ += 16;
  }

  double x_of(double seconds) const {
    return chart_left + (chart_right - chart_left) * seconds / span_;
  }

  std::string axis() const {
    std::string svg;
    const double step = tick_step(span_ * 1000 / 2);
    for (int tick = 0; tick * step <= span_ * 1000; ++tick) {
      const double x = x_of(tick * step / 1000);
      svg += line_between({x, chart_top}, {x, bottom_}, "#e4e4e4", "");
      svg += text_at({x, bottom_ + 14}, "middle", fmt::format("{:g}", tick * step));
    }
    svg += text_at({590, bottom_ + 32}, "middle", "Time since it was offered (ms)");
    if (followed_.deadline > span_) return svg;
    const double x = x_of(followed_.deadline);
    return svg + line_between({x, chart_top}, {x, bottom_}, "#555", "stroke-dasharray='5 4'") +
           text_at({x, chart_top - 6}, "middle", "deadline");
  }

  std::string lanes() const {
    std::string svg;
    for (NodeIndex node = 0; node < lane_y_.size(); ++node) {
      const double y = lane_y_[node];
      if (y < 0) continue;
      const std::string& name = followed_.names[node];
      svg += text_at({chart_left - 12, y + 4}, "end", name.substr(0, longest_lane_name));
      svg += line_between({chart_left, y}, {chart_right, y}, "#ccc", "stroke-dasharray='2 3'");
      if (story_.delivered_at[node] < 0) continue;
      svg += line_between({x_of(story_.delivered_at[node]), y}, {chart_right, y}, "#999", "");
    }
    return svg;
  }

  std::string frames() const {
    std::string lines;
    std::string marks;
    for (const StoryFrame& frame : story_.frames) {
      const Point from{x_of(frame.at), lane_y_[frame.from]};
      if (from.y < 0) continue;
      const std::string_view colour = role_colour(frame.role);
      marks += square_at(from.x, from.y, colour);
      for (std::size_t i = 0; i < frame.heard_by.size(); ++i) {
        const Point to{x_of(frame.heard_at[i]), lane_y_[frame.heard_by[i]]};
        if (to.y >= 0 && followed_.delivers(frame, i)) lines += line_between(from, to, colour, "");
      }
      const double lost_x = frame.heard_at.empty() ? from.x : x_of(frame.heard_at.front());
      for (const NodeIndex node : frame.lost_by) {
        const Point to{std::min(lost_x, chart_right), lane_y_[node]};
        if (to.y < 0) continue;
        lines += line_between(from, to, loss_colour, "stroke-opacity='0.4' stroke-dasharray='3 3'");
        marks += cross_at(to.x, to.y);
      }
    }
    for (NodeIndex node = 0; node < lane_y_.size(); ++node) {
      if (lane_y_[node] < 0 || story_.delivered_at[node] < 0 || node == story_.source) continue;
      lines += ring_at(x_of(story_.delivered_at[node]), lane_y_[node]);
    }
    return lines + marks;
  }

  std::string key() const {
    const double y = bottom_ + 54;
    double x = 340;
    std::string svg;
    const auto add = [&](const std::string& mark, std::string_view meaning) {
      svg += mark + text_at({x + 10, y + 4}, "start", meaning);
      x += 105;
    };
    for (const char* role : {"sent", "asked", "mended"}) {
      add(square_at(x, y, role_colour(role)), role);
    }
    add(cross_at(x, y), "lost");
    add(ring_at(x, y), "delivered");
    return svg;
  }

  const FollowedMessage& followed_;
  const Story& story_;
  /// Below 0 for a node that is left out.
  std::vector<double> lane_y_;
  double span_ = 1e-3;
  double bottom_ = chart_top;
};

}  // namespace

std::string story_svg(const FollowedMessage& followed) {
  return StoryChart(followed).svg();
}

}  // namespace rldp::lab
