#pragma once

#include <array>
#include <cstdint>
#include <string>
#include <string_view>
#include <vector>

namespace rldp::lab {

inline constexpr std::size_t max_story_frames = 1000;

/// A frame that had to do with the followed message. Times are seconds since that was offered.
struct StoryFrame {
  /// "sent", "mended" or "asked".
  std::string role;
  std::uint64_t from = 0;
  /// When the engine gave it up, which may be well before it left.
  double at = 0;
  /// The nodes that heard it, and when each did.
  std::vector<std::uint64_t> heard_by;
  std::vector<double> heard_at;
  /// The neighbours that lacked the message and did not hear this.
  std::vector<std::uint64_t> lost_by;
};

/// What became of one message.
struct Story {
  std::uint64_t message = 0;
  std::uint64_t flow = 0;
  std::uint64_t source = 0;
  /// Seconds into the run.
  double offered_at = 0;
  /// For each node, when it delivered the message. Below 0 if it never did.
  std::vector<double> delivered_at;
  std::vector<StoryFrame> frames;
};

}  // namespace rldp::lab
