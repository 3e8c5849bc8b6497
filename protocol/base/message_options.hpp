#pragma once

#include <array>
#include <cstdint>
#include <optional>
#include <string_view>

#include "protocol/base/audience.hpp"
#include "protocol/base/time.hpp"

namespace rldp {

/// The most urgent first.
enum class Priority : std::uint8_t { high, normal, low };

inline constexpr std::array priorities{Priority::high, Priority::normal, Priority::low};
inline constexpr std::array<std::string_view, 3> priority_names{"high", "normal", "low"};

inline constexpr Duration min_lifetime = std::chrono::milliseconds(1);
inline constexpr Duration max_lifetime = std::chrono::hours(24);
inline constexpr Duration default_latest_lifetime = std::chrono::minutes(10);

/// How a sender wants its message carried. They travel with it.
struct MessageOptions {
  /// After this it is neither relayed, mended nor delivered, and its loss is no gap.
  std::optional<Duration> lifetime;
  Priority priority = Priority::normal;
  /// It replaces its source's earlier such message on the topic, and is kept for later nodes.
  bool latest = false;
  /// Each node of its audience says that it has it.
  bool receipts = false;
  /// Nodes keep it on disk for its lifetime, and pass it on when they meet.
  bool durable = false;
  /// Nodes keep it past the catch-up time. The engine sets this, for a durable message and for one
  /// with a longer lifetime.
  bool is_kept = false;
  Audience audience;

  /// Whether the stores answer for it once its packets have gone.
  bool is_in_stores() const { return latest || is_kept; }

  friend bool operator==(const MessageOptions&, const MessageOptions&) = default;
};

}  // namespace rldp
