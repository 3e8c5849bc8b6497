#pragma once

#include <array>
#include <cstdint>
#include <map>
#include <optional>
#include <string>
#include <string_view>
#include <variant>
#include <vector>

#include "emulation/scenario/flow.hpp"
#include "emulation/scenario/motion.hpp"
#include "emulation/scenario/radios.hpp"

namespace rldp::lab {

inline constexpr std::size_t max_nodes = 10'000;
inline constexpr double max_run_seconds = 86'400;
inline constexpr double max_messages = 2e6;
/// Messages times nodes: the measure keeps five bytes for each.
inline constexpr double max_pairs = 2e8;
/// The quota of each node's store, where a flow is durable.
inline constexpr std::uint64_t store_bytes = std::uint64_t{1} << 30;
inline constexpr Duration usual_catch_up = std::chrono::seconds(30);
/// Each message starts with its number.
inline constexpr std::size_t min_message_bytes = 4;

/// A chain is a grid of one row. At the default range a node hears the four beside it.
struct Grid {
  std::size_t columns = 6;
  std::size_t rows = 1;
  double spacing = 200;
};

/// Recorded motion.
struct Trace {
  std::vector<std::string> names;
  std::vector<Track> tracks;
  /// The second of the recording at which the run begins.
  double start = 0;
};

/// One direction of one link. What it leaves out is as the scenario's `link` has it.
struct LinkSetting {
  NodeIndex from = 0;
  NodeIndex to = 0;
  std::optional<double> loss;
  std::optional<double> burst;
  std::optional<Duration> delay;
};

/// Fixed links and no positions. The scenario's loss comes on top of each link's own.
struct Graph {
  std::vector<std::string> names;
  std::vector<LinkSetting> links;
};

/// A link over an IP network, in both directions. It holds wherever its ends are, and across
/// splits.
struct UdpLink {
  NodeIndex from = 0;
  NodeIndex to = 0;
  double loss = 0;
  /// One way.
  Duration delay{};
  /// Of the IP network.
  std::size_t mtu = max_mtu;
};

using Layout = std::variant<Area, Grid, Trace, Graph>;

/// `split` cuts its nodes off from all others, until `join` ends every split.
enum class Action : std::uint8_t { stop, start, restart, split, join };
inline constexpr std::array<std::string_view, 5> action_names{"stop", "start", "restart", "split",
                                                              "join"};

struct ScenarioEvent {
  /// From the start of the run, warm-up included.
  Duration at{};
  Action action = Action::stop;
  std::vector<NodeIndex> nodes;
};

/// An overload after the warm-up, then a time at the usual rate. Neither is measured, so the
/// figures show whether the network has recovered.
struct Surge {
  /// Messages a second from each source. At 0 there is no surge.
  double rate = 0;
  Duration duration = std::chrono::seconds(10);
  Duration recovery = std::chrono::seconds(10);
};

/// Where a scenario's keys stand, so that a fault that shows only after flags can point there.
struct ScenarioOrigin {
  std::string file;
  std::map<std::string, std::size_t> lines;
};

/// An experiment, less its algorithm, medium and seed. The defaults are the scenario `sparse`.
struct Scenario {
  std::string name;
  Layout layout;
  /// Metres.
  double range = 250;
  LinkModel link;
  /// Exceptions to `link`. They hold whenever the layout has that link.
  std::vector<LinkSetting> links;
  std::vector<UdpLink> udp_links;
  /// How fast each node sends. 0 is without limit.
  double bits_per_second = 2e6;
  RadioKind radio = RadioKind::paper;
  /// The engines choose their broadcast rates, where the radio lets them.
  bool chooses_rate = false;
  /// The engines are told of the radio's unicast, where it has that.
  bool unicast = true;
  /// How far back a node that was out of reach catches up.
  Duration catch_up = usual_catch_up;
  std::vector<Flow> flows{Flow{}};
  std::vector<ScenarioEvent> events;
  Duration warm_up = std::chrono::seconds(5);
  Duration duration = std::chrono::seconds(30);
  Duration drain = std::chrono::seconds(10);
  /// A message that takes longer does not count as delivered.
  Duration deadline = std::chrono::seconds(10);

  Surge surge;
  ScenarioOrigin origin;
  /// If not empty, the one flow that parameters change. No scenario file has it.
  std::string varied_flow;

  Duration deadline_of(const Flow& flow) const { return flow.deadline.value_or(deadline); }
  /// When the measured traffic starts.
  Duration lead_in() const {
    return surge.rate > 0 ? warm_up + surge.duration + surge.recovery : warm_up;
  }
  Duration length() const { return lead_in() + duration + drain; }
};

std::size_t node_count(const Layout& layout);
/// Generated nodes are named by their index.
std::vector<std::string> node_names(const Layout& layout);
std::size_t source_count(const Scenario& scenario, const Flow& flow);
bool has_durable_flow(const Scenario& scenario);
/// A rate that was the former radio's usual one becomes the new radio's.
void set_radio(Scenario& scenario, RadioKind radio);
/// Throws std::runtime_error for a name that no flow has.
Flow& find_flow(Scenario& scenario, const std::string& name);
/// Leaves out the other flows. Throws what find_flow() does.
void keep_flows(Scenario& scenario, const std::vector<std::string>& names);

/// Throws std::runtime_error, with the cause, unless the scenario can run.
void validate(const Scenario& scenario);

struct BuiltIn {
  std::string_view summary;
  Scenario scenario;
};

/// 100 bytes every 20 ms from one node, urgent, and due in 100 ms.
Flow voice_flow();
const std::vector<BuiltIn>& built_in_scenarios();
std::optional<Scenario> find_scenario(std::string_view name);

}  // namespace rldp::lab
