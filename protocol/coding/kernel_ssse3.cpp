#include <tmmintrin.h>

#include "protocol/coding/tables.hpp"
#include "protocol/coding/vector_kernel.hpp"

namespace rldp::field {
namespace {

struct Ssse3Lanes {
  using Vector = __m128i;
  struct Nibbles {
    Vector low, high;
  };
  static constexpr std::size_t sums = 8;
  static constexpr std::size_t operands = 4;

  static Nibbles factor(std::uint8_t weight) {
    const auto* products = reinterpret_cast<const Vector*>(&tables.nibbles[weight]);
    return {_mm_load_si128(products), _mm_load_si128(products + 1)};
  }
  static Nibbles operand(Vector bytes) {
    const Vector mask = _mm_set1_epi8(15);
    return {bytes & mask, _mm_srli_epi64(bytes, 4) & mask};
  }
  static Vector product(const Nibbles& table, const Nibbles& index) {
    return _mm_shuffle_epi8(table.low, index.low) ^ _mm_shuffle_epi8(table.high, index.high);
  }
};

}  // namespace

constinit const Kernel ssse3_kernel = VectorKernel<Ssse3Lanes>::named("ssse3");

}  // namespace rldp::field
