#include "protocol/coding/tables.hpp"

namespace rldp::field {
namespace {

constexpr unsigned polynomial = 0x11d;

constexpr std::uint8_t long_product(unsigned a, unsigned b) {
  unsigned product = 0;
  for (; b != 0; b >>= 1) {
    if (b & 1) product ^= a;
    a = (a << 1) ^ (a & 0x80 ? polynomial : 0);
  }
  return static_cast<std::uint8_t>(product);
}

/// Byte 7 - i of the matrix selects the input bits whose parity is output bit i.
constexpr std::uint64_t matrix_of(unsigned factor) {
  std::uint64_t matrix = 0;
  for (unsigned in = 0; in < 8; ++in) {
    const std::uint64_t image = long_product(factor, 1U << in);
    for (unsigned out = 0; out < 8; ++out) matrix |= (image >> out & 1) << (8 * (7 - out) + in);
  }
  return matrix;
}

constexpr Tables make_tables() {
  Tables made{};
  for (unsigned factor = 0; factor < 256; ++factor) {
    for (unsigned nibble = 0; nibble < 16; ++nibble) {
      made.nibbles[factor].low[nibble] = long_product(factor, nibble);
      made.nibbles[factor].high[nibble] = long_product(factor, nibble << 4);
    }
    made.matrices[factor] = matrix_of(factor);
  }
  // The powers of 2 are all the elements but 0, and those of 1/2 are their inverses.
  std::uint8_t power = 1;
  std::uint8_t reciprocal = 1;
  do {
    made.inverses[power] = reciprocal;
    power = long_product(power, 2);
    reciprocal = long_product(reciprocal, polynomial >> 1);
  } while (power != 1);
  return made;
}

}  // namespace

constinit const Tables tables = make_tables();

}  // namespace rldp::field
