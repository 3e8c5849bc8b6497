#pragma once

#include <cstdint>

namespace rldp::field {

/// One factor's products with each low nibble and each high one. A byte's product is the sum of
/// two entries, which a byte shuffle looks up for a whole vector at once.
struct alignas(32) NibbleProducts {
  std::uint8_t low[16];
  std::uint8_t high[16];
};

/// What the kernels look up for each factor, so that a fresh coefficient costs no preparation.
struct Tables {
  NibbleProducts nibbles[256];
  /// Multiplication as a matrix of 8 by 8 bits, in the layout of GF2P8AFFINEQB. GFNI's own
  /// multiplication is of no use here: it is fixed to another polynomial.
  std::uint64_t matrices[256];
  std::uint8_t inverses[256];
};

extern const Tables tables;

}  // namespace rldp::field
