#pragma once

#include <array>
#include <optional>
#include <string_view>

#include "protocol/algorithms/factory.hpp"

namespace rldp {

/// The algorithms that the daemon ships. The first is the default.
inline constexpr std::array<std::string_view, 4> mode_names{"reliable", "paper", "pdp", "flood"};

std::optional<AlgorithmFactory> find_mode(std::string_view name);

}  // namespace rldp
