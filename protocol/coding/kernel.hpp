#pragma once

#include <cstddef>
#include <cstdint>
#include <span>
#include <string_view>

namespace rldp::field {

/// The widest vector in use.
inline constexpr std::size_t max_block_bytes = 64;

/// Evenly spaced rows, each with its factor. A row whose factor is 0 is not touched.
struct WeightedRows {
  std::uint8_t* first;
  std::size_t stride;
  const std::uint8_t* weights;
  std::size_t count;
};

/// The row operations for one instruction set. No pointer needs any alignment.
struct Kernel {
  std::string_view name;
  /// Rows that are worked on together are padded to whole blocks. A power of two, from 16 up.
  std::size_t block_bytes;
  /// target += weight * source, at any length.
  void (*multiply_add)(std::uint8_t* target, const std::uint8_t* source, std::size_t length,
                       std::uint8_t weight);
  /// target = the weighted sum of the rows, over whole blocks. The target may be one of the rows.
  void (*combine)(std::uint8_t* target, const WeightedRows& rows, std::size_t length);
  /// Each row += its weight * source, over whole blocks.
  void (*spread)(const std::uint8_t* source, const WeightedRows& rows, std::size_t length);
};

/// The kernels that this processor can run, the fastest first.
std::span<const Kernel* const> supported_kernels();

// Each is defined only on its own architecture.
extern const Kernel gfni512_kernel;
extern const Kernel gfni_kernel;
extern const Kernel avx2_kernel;
extern const Kernel ssse3_kernel;
extern const Kernel neon_kernel;
extern const Kernel portable_kernel;

}  // namespace rldp::field
