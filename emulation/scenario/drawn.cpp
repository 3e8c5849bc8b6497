#include "emulation/scenario/drawn.hpp"

#include <algorithm>
#include <cmath>
#include <numeric>

#include "emulation/scenario/network.hpp"
#include "emulation/scenario/seeds.hpp"
#include "emulation/scenario/traffic.hpp"

namespace rldp::lab {
namespace {

// A rough cost of a frame, fixed here so that a change to the protocol changes no scenario.
constexpr double seconds_before_frame = 300e-6;
constexpr double header_bytes = 90;
constexpr double bytes_in_full_frame = 1200;

/// How full flooding makes the busiest place's air, and the most messages a second from a source.
struct Load {
  double least;
  double most;
  double top_rate;
};

constexpr Load light_load{0.1, 0.5, 50};
constexpr Load heavy_load{0.5, 1, 200};

double to_hundredths(double value) {
  return std::round(value * 100) / 100;
}

/// Each draw stands in a statement of its own, as compilers order a call's arguments differently.
class ScenarioDrawer {
 public:
  ScenarioDrawer(Family family, std::uint64_t seed)
      : family_(family),
        seed_(seed),
        random_(seed_for(seed, Draw::scenario, static_cast<std::uint64_t>(family))) {
    scenario_.duration = std::chrono::seconds(20);
    scenario_.drain = std::chrono::seconds(4);
    scenario_.flows.clear();
  }

  Scenario draw() {
    if (family_ == Family::ordinary || family_ == Family::wide) {
      draw_afresh(family_ == Family::wide);
    } else {
      scenario_ = draw_scenario(Family::ordinary, seed_);
    }
    if (family_ == Family::audiences) add_audiences();
    if (family_ == Family::far) add_far_part();
    const std::string_view name = family_names.at(static_cast<std::size_t>(family_));
    scenario_.name = std::string(name) + "-" + std::to_string(seed_);
    return std::move(scenario_);
  }

 private:
  void draw_afresh(bool wide) {
    draw_layout();
    draw_channel();
    const std::size_t flows = whole_from(1, 3);
    while (scenario_.flows.size() < flows) add_steady_flow();
    scale_rates(wide && random_.chance(0.3) ? heavy_load : light_load);
    if (wide) widen();
  }

  double evenly(double least, double most) { return least + (most - least) * random_.unit(); }
  /// Each doubling is as likely as any other.
  double by_magnitude(double least, double most) {
    return least * std::pow(most / least, random_.unit());
  }
  std::size_t whole_from(std::size_t least, std::size_t most) {
    return least + random_.below(most - least + 1);
  }
  std::size_t whole_by_magnitude(double least, double most) {
    return static_cast<std::size_t>(std::round(by_magnitude(least, most)));
  }
  template <typename Value>
  Value one_of(std::initializer_list<Value> values) {
    return std::data(values)[random_.below(values.size())];
  }
  Duration seconds_from(double least, double most) {
    return std::chrono::milliseconds(std::llround(1000 * evenly(least, most)));
  }
  Flow& any_flow() { return scenario_.flows[random_.below(scenario_.flows.size())]; }
  std::size_t nodes() const { return node_count(scenario_.layout); }

  /// The seconds that the busiest place's air is taken, if every node repeats a message once.
  double flooding_seconds(double bytes) const {
    const double frames = std::ceil(bytes / bytes_in_full_frame);
    const double bits = 8 * (bytes + frames * header_bytes);
    return static_cast<double>(std::min(sharing_air_, nodes())) *
           (frames * seconds_before_frame + bits / scenario_.bits_per_second);
  }
  double flooding_seconds(const Flow& flow) const {
    return static_cast<double>(flow.sources) *
           flooding_seconds(static_cast<double>(flow.max_bytes));
  }

  void draw_layout() {
    enum class Shape : std::uint8_t { chain, grid, still, moving };
    const Shape shape =
        one_of({Shape::chain, Shape::grid, Shape::still, Shape::moving, Shape::moving});
    if (shape == Shape::still || shape == Shape::moving) return draw_area(shape == Shape::moving);
    Grid& grid = scenario_.layout.emplace<Grid>();
    const bool close = random_.chance(0.5);
    if (shape == Shape::chain) {
      grid.columns = whole_from(3, 14);
      grid.spacing = close ? 110 : 200;
      sharing_air_ = close ? 9 : 5;
    } else {
      grid.columns = whole_from(2, 7);
      grid.rows = whole_from(2, 6);
      grid.spacing = close ? 150 : 200;
      sharing_air_ = close ? 21 : 13;
    }
  }

  void draw_area(bool moving) {
    Area& area = scenario_.layout.emplace<Area>();
    area.nodes = whole_by_magnitude(8, 60);
    area.degree = std::round(evenly(4, std::min(16.0, static_cast<double>(area.nodes - 2))));
    area.min_speed = area.max_speed = moving ? std::round(by_magnitude(1, 20)) : 0;
    sharing_air_ = 3 * static_cast<std::size_t>(area.degree);
  }

  void draw_channel() {
    scenario_.bits_per_second = one_of({2e6, 2e6, 6e6, 12e6});
    if (scenario_.bits_per_second > usual_rate(RadioKind::paper)) scenario_.radio = RadioKind::ofdm;
    scenario_.link.loss = one_of({0.0, 0.05, 0.1, 0.2, 0.3});
    if (scenario_.link.loss > 0) scenario_.link.burst = one_of({1.0, 1.0, 2.0, 4.0});
  }

  void add_steady_flow() {
    Flow flow{.name = std::string(1, static_cast<char>('a' + scenario_.flows.size()))};
    flow.sources = std::min(nodes(), one_of<std::size_t>({1, 1, 2, 5, nodes()}));
    flow.rate = by_magnitude(0.5, 50);
    flow.min_bytes = flow.max_bytes = whole_by_magnitude(20, bytes_in_full_frame);
    if (random_.chance(0.65)) {
      flow.options.lifetime = std::chrono::milliseconds(whole_by_magnitude(60, 3000));
      flow.deadline = flow.options.lifetime;
    } else {
      flow.deadline = from_seconds(one_of({0.5, 1.0, 2.0}));
    }
    flow.options.priority = one_of(
        {Priority::high, Priority::normal, Priority::normal, Priority::normal, Priority::low});
    scenario_.flows.push_back(std::move(flow));
  }

  void scale_rates(const Load& load) {
    double busy = 0;
    double fastest = 0;
    for (const Flow& flow : scenario_.flows) {
      busy += flow.rate * flooding_seconds(flow);
      fastest = std::max(fastest, flow.rate);
    }
    const double scale = std::min(evenly(load.least, load.most) / busy, load.top_rate / fastest);
    for (Flow& flow : scenario_.flows) flow.rate = to_hundredths(std::max(0.1, flow.rate * scale));
  }

  void widen() {
    if (random_.chance(0.5)) make_links_uneven();
    if (random_.chance(0.4)) make_bursty(any_flow());
    if (random_.chance(0.2)) {
      Flow& late = any_flow();
      late.start_after = seconds_from(1, 10);
    }
    if (random_.chance(0.3)) add_large_message();
    if (random_.chance(0.25)) add_split();
  }

  void make_links_uneven() {
    // The run's seed places an area's nodes, so there any two may come to have a link.
    const bool any_two = std::holds_alternative<Area>(scenario_.layout);
    const Links fixed = any_two ? Links{} : Network(scenario_, 0).links_at(Time{});
    for (NodeIndex from = 0; from < nodes(); ++from) {
      for (NodeIndex to = 0; to < nodes(); ++to) {
        const bool linked = any_two ? from != to : find_hop(fixed[from], to) != nullptr;
        if (!linked || !random_.chance(0.3)) continue;
        scenario_.links.push_back({from, to, to_hundredths(evenly(0, 0.6))});
      }
    }
  }

  /// A burst stays short enough to be flooded in half its deadline, and to come several times.
  void make_bursty(Flow& flow) {
    const double carried = to_seconds(scenario_.deadline_of(flow)) / 2 /
                           flooding_seconds(static_cast<double>(flow.max_bytes));
    const double most = std::min({80.0, carried, flow.rate * to_seconds(scenario_.duration) / 4});
    if (most >= 2) flow.burst_messages = whole_by_magnitude(2, most);
  }

  /// It has the whole of the traffic's time, and flooding would take at most a fifth of that.
  void add_large_message() {
    const double frames =
        to_seconds(scenario_.duration) / 5 / flooding_seconds(bytes_in_full_frame);
    Flow flow{.name = "large", .sources = 1, .rate = 0, .count = 1, .deadline = scenario_.duration};
    flow.min_bytes = flow.max_bytes = whole_by_magnitude(4000, frames * bytes_in_full_frame);
    flow.options.priority = one_of({Priority::normal, Priority::low});
    scenario_.flows.push_back(std::move(flow));
  }

  void add_split() {
    ScenarioEvent cut{scenario_.lead_in() + seconds_from(2, 10), Action::split};
    const std::size_t apart = whole_from(1, nodes() / 2);
    for (NodeIndex node = 0; node < apart; ++node) cut.nodes.push_back(node);
    scenario_.events = {cut, {cut.at + seconds_from(1, 6), Action::join}};
  }

  std::vector<NodeIndex> all_nodes() const {
    std::vector<NodeIndex> all(nodes());
    std::iota(all.begin(), all.end(), NodeIndex{0});
    return all;
  }

  /// From one to `most` of them, in order.
  std::vector<NodeIndex> some_of(std::vector<NodeIndex> among, std::size_t most) {
    const std::size_t count =
        whole_by_magnitude(1, static_cast<double>(std::min(most, among.size())));
    while (among.size() > count) {
      among.erase(among.begin() + static_cast<std::ptrdiff_t>(random_.below(among.size())));
    }
    return among;
  }

  void add_audiences() {
    const std::vector<NodeIndex> sources = Traffic(scenario_, seed_).sources();
    std::size_t first_source = 0;
    for (Flow& flow : scenario_.flows) {
      std::vector<NodeIndex> others = all_nodes();
      if (flow.sources == 1) std::erase(others, sources[first_source]);
      first_source += flow.sources;
      flow.only_subscribers = random_.chance(0.5);
      if (flow.only_subscribers) {
        flow.listeners = some_of(others, (nodes() + 1) / 2);
      } else {
        flow.to = some_of(others, 4);
      }
      flow.options.receipts = random_.chance(0.25);
    }
  }

  /// The one with the most neighbours among them.
  static NodeIndex hub_of(const std::vector<NodeIndex>& part, const Links& links) {
    return *std::max_element(part.begin(), part.end(), [&links](NodeIndex a, NodeIndex b) {
      return links[a].size() < links[b].size();
    });
  }

  /// The nodes at one side go out of the others' range, so that each part is as dense as it was.
  void add_far_part() {
    const Time start{scenario_.lead_in()};
    const std::vector<Track> tracks = Network(scenario_, seed_).tracks();
    std::vector<NodeIndex> near = all_nodes();
    std::stable_sort(near.begin(), near.end(), [&](NodeIndex a, NodeIndex b) {
      return tracks[a].at(to_seconds(start - Time{})).x <
             tracks[b].at(to_seconds(start - Time{})).x;
    });
    const auto edge = near.begin() + static_cast<std::ptrdiff_t>(whole_from(1, nodes() / 2));
    const std::vector<NodeIndex> far(near.begin(), edge);
    near.erase(near.begin(), edge);
    scenario_.events = {{Duration{}, Action::split, far}};
    const Links links = Network(scenario_, seed_).links_at(start);
    const Duration delay = seconds_from(0.1, 0.3);
    scenario_.udp_links = {{hub_of(near, links), hub_of(far, links), 0.05, delay, 1280}};
    // No protocol could make up for the way there, so each flow is given that much longer.
    for (Flow& flow : scenario_.flows) {
      flow.deadline = scenario_.deadline_of(flow) + delay;
      if (flow.options.lifetime) flow.options.lifetime = flow.deadline;
    }
  }

  Family family_;
  std::uint64_t seed_;
  Random random_;
  Scenario scenario_;
  /// About how many nodes share the air of the busiest place, if the layout has so many.
  std::size_t sharing_air_ = 0;
};

}  // namespace

Scenario draw_scenario(Family family, std::uint64_t seed) {
  return ScenarioDrawer(family, seed).draw();
}

}  // namespace rldp::lab
