#pragma once

#include <algorithm>
#include <optional>
#include <string>
#include <vector>

#include "emulation/scenario/link_model.hpp"
#include "protocol/base/message_options.hpp"

namespace rldp::lab {

inline constexpr std::size_t max_flows = 16;
/// A durable message that is too large for one is a file, and goes in pieces.
inline constexpr std::size_t max_sent_file_bytes = std::size_t{512} << 20;
inline constexpr std::size_t file_piece_bytes = std::size_t{256} << 10;

/// One kind of traffic, which is measured by itself.
struct Flow {
  /// Empty for a scenario's only flow, if it was given none.
  std::string name;
  /// How many nodes send, chosen by the seed. All of them, if there are fewer.
  std::size_t sources = 30;
  /// These send instead, if any are given.
  std::vector<NodeIndex> from;
  /// Messages a second from each source, on average. At 0, all of `count` are offered at once.
  double rate = 1;
  /// If not 0, each source sends so many, from the flow's first instant.
  std::size_t count = 0;
  /// The flow is silent until so long into the measured traffic.
  Duration start_after{};
  /// Messages come in bursts of so many, which are evenly spaced.
  std::size_t burst_messages = 1;
  /// Messages a second within a burst. At 0, a burst is offered at once.
  double burst_rate = 0;
  std::size_t min_bytes = 256;
  std::size_t max_bytes = 256;
  /// All sources send in the same instant, rather than each at a phase of its own.
  bool together = false;
  /// If any, messages carry these in turn, in place of random bytes.
  std::vector<std::string> texts;
  /// In place of the scenario's.
  std::optional<Duration> deadline;
  /// But for the audience, which the next three give.
  MessageOptions options;
  /// If any, the messages are addressed to these nodes.
  std::vector<NodeIndex> to;
  /// If any, the flow has a topic of its own, to which only these nodes subscribe.
  std::vector<NodeIndex> listeners;
  bool only_subscribers = false;

  /// Whether the node is among those whose deliveries count.
  bool is_meant_for(NodeIndex node) const {
    const std::vector<NodeIndex>& named = to.empty() ? listeners : to;
    return named.empty() || std::find(named.begin(), named.end(), node) != named.end();
  }
  /// Whether it has an option that only the mode `reliable` honours.
  bool needs_all_options() const {
    return !to.empty() || only_subscribers || options.receipts || options.durable;
  }
  bool has_files() const { return max_bytes > max_message_bytes; }
  std::string label() const { return name.empty() ? "traffic" : name; }
  /// Whether a message that finds its source busy waits for its turn. Otherwise it is refused.
  bool waits(std::size_t bytes) const {
    return count > 0 || burst_messages > 1 || options.lifetime || options.durable ||
           (!name.empty() && bytes > max_mtu);
  }
  /// When a source offers its message of this number, in seconds from its start. Its first burst
  /// comes after `phase` of the time between two.
  double seconds_until(std::size_t number, double mean_rate, double phase = 0) const {
    if (mean_rate == 0) return 0;
    const std::size_t bursts = number / burst_messages;
    const auto place = static_cast<double>(number % burst_messages);
    // A surge may outrun the burst's own rate, and bursts must not overlap.
    const double within = burst_rate > 0 ? place / std::max(burst_rate, mean_rate) : 0;
    return (phase + static_cast<double>(bursts)) * static_cast<double>(burst_messages) / mean_rate +
           within;
  }
};

}  // namespace rldp::lab
