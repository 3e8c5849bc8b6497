#pragma once

// GF(2^8) with the polynomial 0x11d, on single elements and on rows.

#include <cstdint>
#include <span>
#include <string_view>

#include "protocol/base/bytes.hpp"

namespace rldp::field {

std::uint8_t multiply(std::uint8_t a, std::uint8_t b);
/// The element is not 0.
std::uint8_t inverse(std::uint8_t element);

/// target += coefficient * source, over the source's length. The target is at least as long.
void multiply_add(ByteSpan target, ByteView source, std::uint8_t coefficient);

/// The kernel in use: "gfni512", "gfni", "avx2", "ssse3", "neon" or "portable".
std::string_view kernel_name();

}  // namespace rldp::field
