#include <immintrin.h>

#include "protocol/coding/tables.hpp"
#include "protocol/coding/vector_kernel.hpp"

namespace rldp::field {
namespace {

struct GfniLanes {
  using Vector = __m256i;
  static constexpr std::size_t sums = 12;
  static constexpr std::size_t operands = 12;

  static Vector factor(std::uint8_t weight) {
    return _mm256_set1_epi64x(static_cast<long long>(tables.matrices[weight]));
  }
  static Vector operand(Vector bytes) { return bytes; }
  static Vector product(Vector matrix, Vector bytes) {
    return _mm256_gf2p8affine_epi64_epi8(bytes, matrix, 0);
  }
};

}  // namespace

constinit const Kernel gfni_kernel = VectorKernel<GfniLanes>::named("gfni");

}  // namespace rldp::field
