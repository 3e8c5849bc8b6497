#pragma once

#include <array>
#include <cstdint>
#include <optional>
#include <string>
#include <string_view>
#include <variant>
#include <vector>

#include "emulation/scenario/link_model.hpp"
#include "emulation/scenario/motion.hpp"

namespace rldp::lab {

inline constexpr std::size_t max_nodes = 10'000;
inline constexpr double max_run_seconds = 86'400;
inline constexpr double max_messages = 2e6;
/// Messages times nodes: the measure keeps five bytes for each.
inline constexpr double max_pairs = 2e8;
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

struct TrafficSettings {
  /// How many nodes send, chosen by the seed. All of them, if there are fewer.
  std::size_t sources = 30;
  /// These send instead, if any are given.
  std::vector<NodeIndex> from;
  /// Messages a second from each source, evenly spaced.
  double rate = 1;
  std::size_t min_bytes = 256;
  std::size_t max_bytes = 256;
  /// All sources send in the same instant, rather than each at a phase of its own.
  bool together = false;
  /// If any, messages carry these in turn, in place of random bytes.
  std::vector<std::string> texts;
};

/// An overload after the warm-up, then a time at the usual rate. Neither is measured, so the
/// figures show whether the network has recovered.
struct Surge {
  /// Messages a second from each source. At 0 there is no surge.
  double rate = 0;
  Duration duration = std::chrono::seconds(10);
  Duration recovery = std::chrono::seconds(10);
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
  /// How fast each node sends. 0 is without limit.
  double bits_per_second = 2e6;
  TrafficSettings traffic;
  std::vector<ScenarioEvent> events;
  Duration warm_up = std::chrono::seconds(5);
  Duration duration = std::chrono::seconds(30);
  Duration drain = std::chrono::seconds(10);
  /// A message that takes longer does not count as delivered.
  Duration deadline = std::chrono::seconds(10);

  Surge surge;

  /// When the measured traffic starts.
  Duration lead_in() const {
    return surge.rate > 0 ? warm_up + surge.duration + surge.recovery : warm_up;
  }
  Duration length() const { return lead_in() + duration + drain; }
};

std::size_t node_count(const Layout& layout);
/// Generated nodes are named by their index.
std::vector<std::string> node_names(const Layout& layout);
std::size_t source_count(const Scenario& scenario);

/// Throws std::runtime_error, with the cause, unless the scenario can run.
void validate(const Scenario& scenario);

struct BuiltIn {
  std::string_view summary;
  Scenario scenario;
};

const std::vector<BuiltIn>& built_in_scenarios();
std::optional<Scenario> find_scenario(std::string_view name);

}  // namespace rldp::lab
