#pragma once

#include <limits>
#include <optional>
#include <vector>

#include "protocol/base/random.hpp"

namespace rldp::lab {

/// In metres.
struct Point {
  double x = 0;
  double y = 0;
};

double distance(Point a, Point b);
Point between(Point from, Point to, double share);

struct Waypoint {
  double seconds = 0;
  Point at;
};

/// One node's motion: straight lines between waypoints, of which there is at least one, in order
/// of time. It stands still before the first and after the last.
struct Track {
  std::vector<Waypoint> waypoints;
  /// Outside these seconds the node has no links, as a vehicle that is off the map.
  double enters = 0;
  double leaves = std::numeric_limits<double>::infinity();

  Point at(double seconds) const;
  bool present(double seconds) const { return seconds >= enters && seconds <= leaves; }
};

/// What some tracks amount to, in seconds and metres.
struct Motion {
  std::optional<double> first_move;
  double last_move = 0;
  double top_speed = 0;
  double travelled = 0;
};

Motion motion_of(const std::vector<Track>& tracks);

/// Nodes in a square. At a speed of 0 they stand still, spread uniformly. Otherwise they follow the
/// random waypoint model from its steady state, so that there is no transient to wait out.
struct Area {
  std::size_t nodes = 100;
  double side = 1260;
  /// If not 0, the side is chosen to give this mean number of neighbours.
  double degree = 0;
  double min_speed = 0.1;
  double max_speed = 1;
  /// Seconds at each waypoint.
  double pause = 0;
};

double side_of(const Area& area, double range);
std::vector<Track> draw_tracks(const Area& area, double range, double seconds, Random& random);

}  // namespace rldp::lab
