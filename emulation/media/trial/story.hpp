#pragma once

#include <cstdint>
#include <string>
#include <vector>

#include "emulation/scenario/link_model.hpp"

namespace rldp::lab {

inline constexpr std::size_t max_story_frames = 1000;

/// A frame that had to do with the followed message. Times are seconds since that was offered.
struct StoryFrame {
  /// "sent", "mended" or "asked".
  std::string role;
  NodeIndex from = 0;
  /// When the engine gave it up, which may be well before it left.
  double at = 0;
  /// The nodes that heard it, and when each did.
  std::vector<NodeIndex> heard_by;
  std::vector<double> heard_at;
  /// The neighbours that lacked the message and did not hear this.
  std::vector<NodeIndex> lost_by;
};

/// What became of one message.
struct Story {
  std::uint64_t message = 0;
  std::size_t flow = 0;
  NodeIndex source = 0;
  /// Seconds into the run.
  double offered_at = 0;
  /// For each node, when it delivered the message. Below 0 if it never did.
  std::vector<double> delivered_at;
  std::vector<StoryFrame> frames;
};

}  // namespace rldp::lab
