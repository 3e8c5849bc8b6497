#pragma once

// Scenarios that no one chose, so that a protocol cannot have been tuned to them.

#include "emulation/scenario/scenario.hpp"

namespace rldp::lab {

enum class Family : std::uint8_t {
  /// Steady flows of small messages over even links, with air to spare.
  ordinary,
  /// Adds uneven links, busier air, bursts, late flows, large messages and splits, each by chance.
  wide,
};

inline constexpr std::array<std::string_view, 2> family_names{"ordinary", "wide"};

/// A valid scenario that follows from the family and the seed alone. Run it with that seed.
Scenario draw_scenario(Family family, std::uint64_t seed);

}  // namespace rldp::lab
