#include "emulation/scenario/network.hpp"

#include "emulation/scenario/seeds.hpp"

namespace rldp::lab {
namespace {

std::vector<Track> grid_tracks(const Grid& grid) {
  std::vector<Track> tracks;
  for (std::size_t row = 0; row < grid.rows; ++row) {
    for (std::size_t column = 0; column < grid.columns; ++column) {
      const Point at{static_cast<double>(column) * grid.spacing,
                     static_cast<double>(row) * grid.spacing};
      tracks.push_back({{{0, at}}});
    }
  }
  return tracks;
}

Track track_from(const Track& recorded, double start) {
  Track track{{{0, recorded.at(start)}}, recorded.enters - start, recorded.leaves - start};
  for (const Waypoint& waypoint : recorded.waypoints) {
    if (waypoint.seconds > start)
      track.waypoints.push_back({waypoint.seconds - start, waypoint.at});
  }
  return track;
}

std::vector<Track> tracks_of(const Scenario& scenario, std::uint64_t seed) {
  if (const auto* grid = std::get_if<Grid>(&scenario.layout)) return grid_tracks(*grid);
  if (const auto* area = std::get_if<Area>(&scenario.layout)) {
    Random random(seed_for(seed, Draw::motion));
    return draw_tracks(*area, scenario.range, to_seconds(scenario.length()), random);
  }
  std::vector<Track> tracks;
  if (const auto* trace = std::get_if<Trace>(&scenario.layout)) {
    for (const Track& track : trace->tracks) tracks.push_back(track_from(track, trace->start));
  }
  return tracks;
}

LinkModel with_setting(LinkModel link, const LinkSetting& setting) {
  link.loss = setting.loss.value_or(link.loss);
  link.burst = setting.burst.value_or(link.burst);
  link.delay = setting.delay.value_or(link.delay);
  return link;
}

}  // namespace

Network::Network(const Scenario& scenario, std::uint64_t seed)
    : scenario_(scenario), events_(scenario.events), changes_{Time{}} {
  validate(scenario);
  names_ = node_names(scenario.layout);
  tracks_ = tracks_of(scenario, seed);
  std::stable_sort(events_.begin(), events_.end(),
                   [](const auto& a, const auto& b) { return a.at < b.at; });
  const bool moves = std::any_of(tracks_.begin(), tracks_.end(), [](const Track& track) {
    return track.waypoints.size() > 1 || !track.present(0) || !track.present(max_run_seconds);
  });
  for (Duration at = motion_step; moves && at < scenario.length(); at += motion_step) {
    changes_.emplace_back(at);
  }
  for (const ScenarioEvent& event : events_) changes_.emplace_back(event.at);
  std::sort(changes_.begin(), changes_.end());
  changes_.erase(std::unique(changes_.begin(), changes_.end()), changes_.end());
}

Links Network::links_at(Time time, double reach) const {
  const auto* graph = std::get_if<Graph>(&scenario_.layout);
  const Duration stepped = time.time_since_epoch() / motion_step * motion_step;
  Links links =
      graph ? links_of_graph(*graph) : links_in_range(to_seconds(stepped), reach * scenario_.range);
  for (auto& hops : links) {
    std::sort(hops.begin(), hops.end(), [](const Hop& a, const Hop& b) { return a.to < b.to; });
  }
  for (const LinkSetting& setting : scenario_.links) {
    Hop* hop = find_hop(links[setting.from], setting.to);
    if (hop) hop->link = with_setting(hop->link, setting);
  }
  apply_events(links, time);
  return links;
}

Links Network::all_links_at(Time time) const {
  Links links = links_at(time);
  const std::vector<bool> stopped = stopped_at(time);
  for (const UdpLink& udp : scenario_.udp_links) {
    if (udp.loss >= 1 || stopped[udp.from] || stopped[udp.to]) continue;
    for (const auto& [from, to] : {std::pair(udp.from, udp.to), std::pair(udp.to, udp.from)}) {
      if (find_hop(links[from], to)) continue;
      links[from].insert(place_of_hop(links[from], to),
                         {to, {.loss = udp.loss, .delay = udp.delay}});
    }
  }
  return links;
}

Links Network::links_in_range(double seconds, double range) const {
  std::vector<std::pair<Point, NodeIndex>> placed;
  for (NodeIndex node = 0; node < size(); ++node) {
    if (tracks_[node].present(seconds)) placed.emplace_back(tracks_[node].at(seconds), node);
  }
  std::sort(placed.begin(), placed.end(),
            [](const auto& a, const auto& b) { return a.first.x < b.first.x; });
  Links links(size());
  for (auto a = placed.begin(); a != placed.end(); ++a) {
    for (auto b = a + 1; b != placed.end() && b->first.x - a->first.x <= range; ++b) {
      if (distance(a->first, b->first) > range) continue;
      links[a->second].push_back({b->second, scenario_.link});
      links[b->second].push_back({a->second, scenario_.link});
    }
  }
  return links;
}

Links Network::links_of_graph(const Graph& graph) const {
  Links links(size());
  for (const LinkSetting& setting : graph.links) {
    LinkModel link = with_setting(scenario_.link, setting);
    link.loss = 1 - (1 - setting.loss.value_or(0)) * (1 - scenario_.link.loss);
    links[setting.from].push_back({setting.to, link});
  }
  return links;
}

std::vector<bool> Network::stopped_at(Time time) const {
  std::vector<bool> stopped(size());
  for (const ScenarioEvent& event : events_) {
    if (Time{event.at} > time) break;
    if (event.action == Action::split || event.action == Action::join) continue;
    for (const NodeIndex node : event.nodes) stopped[node] = event.action == Action::stop;
  }
  return stopped;
}

void Network::apply_events(Links& links, Time time) const {
  const std::vector<bool> stopped = stopped_at(time);
  std::vector<std::size_t> side(size());
  std::size_t splits = 0;
  for (const ScenarioEvent& event : events_) {
    if (Time{event.at} > time) break;
    if (event.action == Action::join) side.assign(size(), 0);
    if (event.action != Action::split) continue;
    ++splits;
    for (const NodeIndex node : event.nodes) side[node] = splits;
  }
  for (NodeIndex from = 0; from < size(); ++from) {
    std::erase_if(links[from], [&](const Hop& hop) {
      return hop.link.loss >= 1 || stopped[from] || stopped[hop.to] || side[from] != side[hop.to];
    });
  }
}

std::vector<std::size_t> hops_from(const Links& links, NodeIndex source) {
  std::vector<std::size_t> hops(links.size(), no_path);
  std::vector<NodeIndex> queue{source};
  hops[source] = 0;
  for (std::size_t next = 0; next < queue.size(); ++next) {
    const NodeIndex node = queue[next];
    for (const Hop& hop : links[node]) {
      if (hops[hop.to] != no_path) continue;
      hops[hop.to] = hops[node] + 1;
      queue.push_back(hop.to);
    }
  }
  return hops;
}

}  // namespace rldp::lab
