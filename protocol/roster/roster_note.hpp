#pragma once

// What a hello says of who is in the network. docs/notes.md gives the bytes.

#include <optional>
#include <vector>

#include "protocol/base/bytes.hpp"
#include "protocol/roster/member.hpp"

namespace rldp::roster {

/// Both wrap, and are compared on the circle.
using RollNumber = std::uint32_t;
using Revision = std::uint8_t;

inline constexpr std::size_t max_version_bytes = 16;

struct RollSummary {
  RollNumber roll = 0;
  /// Of all answers to that roll call.
  std::uint32_t fingerprint = 0;

  friend bool operator==(const RollSummary&, const RollSummary&) = default;
};

/// "This node is here, and its description has this revision."
struct RollAnswer {
  ShortId node{};
  Revision revision = 0;
};

struct RevisedDescription {
  NodeDescription description;
  Revision revision = 0;
};

struct RosterNote {
  RollSummary summary;
  std::vector<RollAnswer> answers;
  /// Nodes whose descriptions the sender lacks.
  std::vector<ShortId> wanted;
  std::vector<RevisedDescription> descriptions;

  bool is_only_summary() const { return answers.empty() && wanted.empty() && descriptions.empty(); }
};

Bytes encode_note(const RosterNote& note);
/// Nothing, if any part breaks the format or its limits.
std::optional<RosterNote> parse_note(ByteView bytes);

/// Upper bounds, for filling a frame. The first is that of a note whose lists are empty.
inline constexpr std::size_t empty_note_bytes = 15;
inline constexpr std::size_t answer_bytes = 5;
inline constexpr std::size_t wanted_bytes = 4;
std::size_t size_bound(const NodeDescription& description);

}  // namespace rldp::roster
