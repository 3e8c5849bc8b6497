#pragma once

// Scenarios that no one chose, so that a protocol cannot have been tuned to them.

#include "emulation/scenario/scenario.hpp"

namespace rldp::lab {

enum class Family : std::uint8_t {
  /// Steady flows of small messages over even links, with air to spare.
  ordinary,
  /// Adds uneven links, busier air, bursts, late flows, large messages and splits, each by chance.
  wide,
  /// The ordinary scenario of the same seed, with an audience for each flow, and receipts by
  /// chance.
  audiences,
  /// The ordinary scenario of the same seed, with a part of its nodes at the end of a UDP link.
  far,
};

inline constexpr std::array<std::string_view, 4> family_names{"ordinary", "wide", "audiences",
                                                              "far"};

/// A valid scenario that follows from the family and the seed alone. Run it with that seed.
Scenario draw_scenario(Family family, std::uint64_t seed);

}  // namespace rldp::lab
