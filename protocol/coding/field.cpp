#include "protocol/coding/field.hpp"

#include <sys/auxv.h>

#include <cassert>
#include <vector>

#include "protocol/coding/kernel.hpp"
#include "protocol/coding/tables.hpp"

namespace rldp::field {
namespace {

std::vector<const Kernel*> detect_kernels() {
  std::vector<const Kernel*> kernels;
#if defined(__x86_64__)
  __builtin_cpu_init();
  if (__builtin_cpu_supports("avx2")) {
    if (__builtin_cpu_supports("gfni")) {
      if (__builtin_cpu_supports("avx512bw")) kernels.push_back(&gfni512_kernel);
      kernels.push_back(&gfni_kernel);
    }
    kernels.push_back(&avx2_kernel);
  }
  if (__builtin_cpu_supports("ssse3")) kernels.push_back(&ssse3_kernel);
#elif defined(__aarch64__)
  kernels.push_back(&neon_kernel);
#elif defined(__ARM_PCS_VFP)
  if (getauxval(AT_HWCAP) & HWCAP_ARM_NEON) kernels.push_back(&neon_kernel);
#endif
  kernels.push_back(&portable_kernel);
  return kernels;
}

}  // namespace

std::span<const Kernel* const> supported_kernels() {
  static const std::vector<const Kernel*> kernels = detect_kernels();
  return kernels;
}

std::uint8_t multiply(std::uint8_t a, std::uint8_t b) {
  return tables.nibbles[a].low[b & 15] ^ tables.nibbles[a].high[b >> 4];
}

std::uint8_t inverse(std::uint8_t element) {
  assert(element != 0);
  return tables.inverses[element];
}

void multiply_add(ByteSpan target, ByteView source, std::uint8_t coefficient) {
  assert(target.size() >= source.size());
  supported_kernels().front()->multiply_add(target.data(), source.data(), source.size(),
                                            coefficient);
}

std::string_view kernel_name() {
  return supported_kernels().front()->name;
}

}  // namespace rldp::field
