#pragma once

#include "emulation/results/summary.hpp"
#include "emulation/results/table.hpp"

namespace rldp::lab {

/// A story, with what it takes to tell it.
struct FollowedMessage {
  Story story;
  /// Which run it is from.
  std::string label;
  std::string flow;
  std::vector<std::string> names;
  /// In seconds.
  double deadline = 0;

  std::string summary() const;
  /// A line for each frame.
  Table table() const;
  /// Whether the frame's hearer at this index delivered the message as it heard that.
  bool delivers(const StoryFrame& frame, std::size_t hearer) const;
};

std::vector<FollowedMessage> followed_messages(const std::vector<SummaryRow>& rows);

}  // namespace rldp::lab
