#pragma once

#include <optional>
#include <string>
#include <vector>

#include "emulation/scenario/link_model.hpp"
#include "lib/base/message_options.hpp"

namespace rldp::lab {

inline constexpr std::size_t max_flows = 16;

/// One kind of traffic, which is measured by itself.
struct Flow {
  /// Empty for a scenario's only flow, if it was given none.
  std::string name;
  /// How many nodes send, chosen by the seed. All of them, if there are fewer.
  std::size_t sources = 30;
  /// These send instead, if any are given.
  std::vector<NodeIndex> from;
  /// Messages a second from each source, evenly spaced. At 0, all of `count` are offered at once.
  double rate = 1;
  /// If not 0, each source sends so many, from the first instant of the measured traffic.
  std::size_t count = 0;
  std::size_t min_bytes = 256;
  std::size_t max_bytes = 256;
  /// All sources send in the same instant, rather than each at a phase of its own.
  bool together = false;
  /// If any, messages carry these in turn, in place of random bytes.
  std::vector<std::string> texts;
  /// In place of the scenario's.
  std::optional<Duration> deadline;
  MessageOptions options;

  std::string label() const { return name.empty() ? "traffic" : name; }
  /// Whether a message that finds its source busy waits for its turn. Otherwise it is refused.
  bool waits(std::size_t bytes) const {
    return count > 0 || options.lifetime || (!name.empty() && bytes > max_mtu);
  }
};

}  // namespace rldp::lab
