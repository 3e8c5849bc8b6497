#pragma once

#include <array>
#include <cstdint>
#include <string_view>

namespace rldp {

enum class LogLevel : std::uint8_t { error, warning, info, debug };

inline constexpr std::array<std::string_view, 4> log_level_names{"error", "warning", "info",
                                                                 "debug"};

}  // namespace rldp
