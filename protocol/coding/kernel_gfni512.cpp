#include <immintrin.h>

#include "protocol/coding/tables.hpp"
#include "protocol/coding/vector_kernel.hpp"

namespace rldp::field {
namespace {

struct Gfni512Lanes {
  using Vector = __m512i;
  static constexpr std::size_t sums = 12;
  static constexpr std::size_t operands = 12;

  static Vector factor(std::uint8_t weight) {
    return _mm512_set1_epi64(static_cast<long long>(tables.matrices[weight]));
  }
  static Vector operand(Vector bytes) { return bytes; }
  static Vector product(Vector matrix, Vector bytes) {
    return _mm512_gf2p8affine_epi64_epi8(bytes, matrix, 0);
  }
};

}  // namespace

constinit const Kernel gfni512_kernel = VectorKernel<Gfni512Lanes>::named("gfni512");

}  // namespace rldp::field
