#pragma once

// Fields that several sections share.

#include <algorithm>
#include <bit>

#include "protocol/base/time.hpp"
#include "protocol/wire/cursor.hpp"

namespace rldp::wire {

inline constexpr std::uint64_t max_age_ms = std::uint64_t{1} << 42;

inline std::size_t varint_bytes(std::uint64_t value) {
  return static_cast<std::size_t>(std::bit_width(value | 1) + 6) / 7;
}

/// Rounds down, so that no packet looks older than it is.
inline std::uint64_t whole_ms(Duration age) {
  const auto ms = std::chrono::floor<std::chrono::milliseconds>(std::max(age, Duration{}));
  return std::min(static_cast<std::uint64_t>(ms.count()), max_age_ms);
}

inline Duration read_age(Reader& in) {
  return std::chrono::milliseconds(in.varint(max_age_ms));
}

}  // namespace rldp::wire
