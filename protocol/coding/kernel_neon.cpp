#include <arm_neon.h>

#include "protocol/coding/tables.hpp"
#include "protocol/coding/vector_kernel.hpp"

namespace rldp::field {
namespace {

struct NeonLanes {
  using Vector = uint8x16_t;
  struct Nibbles {
    Vector low, high;
  };
  static constexpr std::size_t sums = 8;
  static constexpr std::size_t operands = 4;

  static Vector look_up(Vector table, Vector index) {
#if defined(__aarch64__)
    return vqtbl1q_u8(table, index);
#else
    const uint8x8x2_t halves{{vget_low_u8(table), vget_high_u8(table)}};
    return vcombine_u8(vtbl2_u8(halves, vget_low_u8(index)), vtbl2_u8(halves, vget_high_u8(index)));
#endif
  }
  static Nibbles factor(std::uint8_t weight) {
    return {vld1q_u8(tables.nibbles[weight].low), vld1q_u8(tables.nibbles[weight].high)};
  }
  static Nibbles operand(Vector bytes) {
    return {vandq_u8(bytes, vdupq_n_u8(15)), vshrq_n_u8(bytes, 4)};
  }
  static Vector product(const Nibbles& table, const Nibbles& index) {
    return look_up(table.low, index.low) ^ look_up(table.high, index.high);
  }
};

}  // namespace

constinit const Kernel neon_kernel = VectorKernel<NeonLanes>::named("neon");

}  // namespace rldp::field
