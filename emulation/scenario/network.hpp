#pragma once

#include "emulation/scenario/scenario.hpp"

namespace rldp::lab {

/// Links follow the motion in steps of this length.
inline constexpr Duration motion_step = std::chrono::milliseconds(100);

/// A scenario's nodes as one seed places them, and who hears whom at each time. A run starts at
/// Time{}. Every medium and algorithm gets the same network from the same seed.
class Network {
 public:
  /// The scenario outlives the network. Throws what validate() does.
  Network(const Scenario& scenario, std::uint64_t seed);

  std::size_t size() const { return names_.size(); }
  const std::vector<std::string>& names() const { return names_; }
  /// In the run's own seconds. Empty for a Graph.
  const std::vector<Track>& tracks() const { return tracks_; }

  /// Leaves out the links that lose everything, cross a split or end at a stopped node.
  /// Links go `reach` times as far as the scenario's range.
  Links links_at(Time time, double reach = 1) const;
  /// The same with the UDP links between running nodes: all that can carry a message.
  Links all_links_at(Time time) const;
  /// From Time{} on, in order: the times at which links_at() may change.
  const std::vector<Time>& changes() const { return changes_; }

 private:
  Links links_in_range(double seconds, double range) const;
  Links links_of_graph(const Graph& graph) const;
  std::vector<bool> stopped_at(Time time) const;
  void apply_events(Links& links, Time time) const;

  const Scenario& scenario_;
  std::vector<std::string> names_;
  std::vector<Track> tracks_;
  std::vector<ScenarioEvent> events_;
  std::vector<Time> changes_;
};

inline constexpr std::size_t no_path = SIZE_MAX;

/// The fewest hops from the source to each node, or no_path.
std::vector<std::size_t> hops_from(const Links& links, NodeIndex source);

}  // namespace rldp::lab
