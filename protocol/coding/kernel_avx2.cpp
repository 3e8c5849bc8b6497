#include <immintrin.h>

#include "protocol/coding/tables.hpp"
#include "protocol/coding/vector_kernel.hpp"

namespace rldp::field {
namespace {

struct Avx2Lanes {
  using Vector = __m256i;
  struct Nibbles {
    Vector low, high;
  };
  static constexpr std::size_t sums = 8;
  static constexpr std::size_t operands = 9;  // A few spill, which costs less than more passes.

  static Vector in_both_halves(const std::uint8_t* table) {
    return _mm256_broadcastsi128_si256(_mm_load_si128(reinterpret_cast<const __m128i*>(table)));
  }
  static Nibbles factor(std::uint8_t weight) {
    const NibbleProducts& products = tables.nibbles[weight];
    return {in_both_halves(products.low), in_both_halves(products.high)};
  }
  static Nibbles operand(Vector bytes) {
    const Vector mask = _mm256_set1_epi8(15);
    return {bytes & mask, _mm256_srli_epi64(bytes, 4) & mask};
  }
  static Vector product(const Nibbles& table, const Nibbles& index) {
    return _mm256_shuffle_epi8(table.low, index.low) ^ _mm256_shuffle_epi8(table.high, index.high);
  }
};

}  // namespace

constinit const Kernel avx2_kernel = VectorKernel<Avx2Lanes>::named("avx2");

}  // namespace rldp::field
