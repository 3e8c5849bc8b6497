#include <cmath>
#include <span>

#include "emulation/scenario/formats/layout_files.hpp"
#include "emulation/system/text.hpp"

namespace rldp::lab {
namespace {

using Words = std::span<const std::string_view>;

/// A setdest, or without a speed a jump along one axis.
struct Order {
  double seconds = 0;
  std::optional<double> x;
  std::optional<double> y;
  std::optional<double> speed;
};

struct Ns2Node {
  std::size_t first_line = 0;
  std::optional<double> x;
  std::optional<double> y;
  std::vector<Order> orders;
};

Track follow_orders(Point start, const std::vector<Order>& orders) {
  Track track{{{0, start}}};
  for (const Order& order : orders) {
    // An order cuts short the move that is under way.
    const Point here = track.at(order.seconds);
    while (track.waypoints.back().seconds > order.seconds) track.waypoints.pop_back();
    if (track.waypoints.back().seconds < order.seconds) {
      track.waypoints.push_back({order.seconds, here});
    }
    const Point to{order.x.value_or(here.x), order.y.value_or(here.y)};
    if (!order.speed) {
      track.waypoints.push_back({order.seconds, to});
    } else if (*order.speed > 1e-9 && distance(here, to) > 0) {
      track.waypoints.push_back({order.seconds + distance(here, to) / *order.speed, to});
    }
  }
  return track;
}

class Ns2Reader {
 public:
  LayoutReading read(std::string_view text) {
    for (const std::string_view line : lines_of(text)) {
      ++line_;
      const std::string command = lower_case(line.substr(0, line.find('#')));
      const auto words = split(command, " \t\"{};");
      if (!words.empty() && command.find("god_") == command.npos) read_command(words, line);
    }
    LayoutReading reading{.format = "ns-2 movement"};
    Trace trace;
    for (auto& [id, node] : nodes_) {
      if (!node.x || !node.y) {
        throw TextError(node.first_line,
                        "node " + std::to_string(id) + " has no start position; set its X_ and Y_");
      }
      std::stable_sort(node.orders.begin(), node.orders.end(),
                       [](const Order& a, const Order& b) { return a.seconds < b.seconds; });
      trace.names.push_back(std::to_string(id));
      trace.tracks.push_back(follow_orders({*node.x, *node.y}, node.orders));
    }
    if (const auto step = sampling_step()) {
      limit_presence(trace, *step);
      reading.notes.emplace_back(
          "This is sampled traffic, as SUMO exports it: a vehicle has links only from its first "
          "setdest to one step after its last.");
    }
    if (has_height_) reading.notes.emplace_back("Heights are left out.");
    reading.layout = std::move(trace);
    return reading;
  }

 private:
  void read_command(Words words, std::string_view line) {
    std::optional<double> seconds;
    if (words.size() > 3 && words[0].starts_with("$ns") && words[1] == "at") {
      seconds = number_on_line(words[2], line_);
      if (*seconds < 0) throw TextError(line_, "a time cannot be below 0");
      in_order_of_time_ = in_order_of_time_ && *seconds >= latest_;
      latest_ = std::max(latest_, *seconds);
      words = words.subspan(3);
    }
    if (words.size() == 5 && words[1] == "setdest") {
      const Order order{seconds.value_or(0), number_on_line(words[2], line_),
                        number_on_line(words[3], line_), number_on_line(words[4], line_)};
      if (order.speed < 0) throw TextError(line_, "a speed cannot be below 0");
      node_named(words[0]).orders.push_back(order);
    } else if (words.size() == 4 && words[1] == "set" &&
               (words[2] == "x_" || words[2] == "y_" || words[2] == "z_")) {
      place(node_named(words[0]), words[2][0], number_on_line(words[3], line_), seconds);
    } else {
      throw TextError(line_, in_quotes(line) +
                                 " is neither '$node_(N) set X_ METRES' nor "
                                 "'$ns_ at SECONDS \"$node_(N) setdest X Y SPEED\"'");
    }
  }

  void place(Ns2Node& node, char axis, double value, std::optional<double> seconds) {
    if (axis == 'z') {
      has_height_ = has_height_ || value != 0;
      return;
    }
    std::optional<double>& start = axis == 'x' ? node.x : node.y;
    if (seconds) {
      Order& jump = node.orders.emplace_back(Order{*seconds});
      (axis == 'x' ? jump.x : jump.y) = value;
      if (*seconds == 0 && !start) start = value;
      return;
    }
    if (start && *start != value) {
      throw TextError(line_, "this node already has another start position; keep one");
    }
    start = value;
  }

  Ns2Node& node_named(std::string_view word) {
    const std::size_t open = word.find('(');
    const bool framed = word.starts_with("$node") && open != word.npos && word.ends_with(')');
    const auto id = parse_number(framed ? word.substr(open + 1, word.size() - open - 2) : "");
    if (!id || *id < 0 || *id > 1e15 || *id != std::floor(*id)) {
      throw TextError(line_, in_quotes(word) + " does not name a node as $node_(7) does");
    }
    Ns2Node& node = nodes_[static_cast<std::uint64_t>(*id)];
    if (nodes_.size() > max_nodes) throw TextError(line_, "it has more than 10,000 nodes");
    if (node.first_line == 0) node.first_line = line_;
    return node;
  }

  /// Sampled traffic is in order of time, and each vehicle is first sent to where it was placed,
  /// then onwards at every step. A trace of waypoints has none of that regularity.
  std::optional<double> sampling_step() const {
    std::optional<double> step;
    for (const auto& [id, node] : nodes_) {
      if (node.orders.empty() || node.orders[0].x != node.x || node.orders[0].y != node.y)
        return {};
      for (std::size_t i = 1; i < node.orders.size(); ++i) {
        const double gap = node.orders[i].seconds - node.orders[i - 1].seconds;
        step = std::min(gap, step.value_or(gap));
      }
    }
    if (!in_order_of_time_ || !step || *step <= 0) return {};
    // A vehicle that the simulation teleports misses some steps.
    std::size_t gaps = 0;
    std::size_t regular = 0;
    for (const auto& [id, node] : nodes_) {
      for (std::size_t i = 1; i < node.orders.size(); ++i, ++gaps) {
        regular += node.orders[i].seconds - node.orders[i - 1].seconds < *step * 1.01;
      }
    }
    return *step <= 10 && regular * 10 >= gaps * 9 ? step : std::nullopt;
  }

  void limit_presence(Trace& trace, double step) const {
    auto track = trace.tracks.begin();
    for (const auto& [id, node] : nodes_) {
      track->enters = node.orders.front().seconds;
      if (node.orders.back().seconds < latest_) track->leaves = node.orders.back().seconds + step;
      ++track;
    }
  }

  std::map<std::uint64_t, Ns2Node> nodes_;
  std::size_t line_ = 0;
  double latest_ = 0;
  bool in_order_of_time_ = true;
  bool has_height_ = false;
};

}  // namespace

LayoutReading read_ns2(std::string_view text) {
  return Ns2Reader().read(text);
}

}  // namespace rldp::lab
