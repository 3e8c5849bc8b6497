#include <algorithm>
#include <array>

#include "protocol/coding/field.hpp"
#include "protocol/coding/kernel.hpp"

namespace rldp::field {
namespace {

/// One look-up a byte. The 64 KiB are filled, and so take memory, only where this kernel runs.
class ProductTable {
 public:
  ProductTable() {
    for (std::size_t i = 0; i < products_.size(); ++i) {
      products_[i] = multiply(static_cast<std::uint8_t>(i >> 8), static_cast<std::uint8_t>(i));
    }
  }
  const std::uint8_t* times(std::uint8_t weight) const { return &products_[weight * 256U]; }

 private:
  std::array<std::uint8_t, std::size_t{256} * 256> products_;
};

void multiply_add_bytes(std::uint8_t* target, const std::uint8_t* source, std::size_t length,
                        std::uint8_t weight) {
  static const ProductTable table;
  const std::uint8_t* products = table.times(weight);
#pragma GCC unroll 4
  for (std::size_t i = 0; i < length; ++i) target[i] ^= products[source[i]];
}

void combine_bytes(std::uint8_t* target, const WeightedRows& rows, std::size_t length) {
  constexpr std::size_t tile = 256;
  for (std::size_t at = 0; at < length; at += tile) {
    std::array<std::uint8_t, tile> sum{};  // The target may be one of the rows.
    const std::size_t size = std::min(tile, length - at);
    for (std::size_t i = 0; i < rows.count; ++i) {
      if (rows.weights[i] == 0) continue;
      multiply_add_bytes(sum.data(), rows.first + i * rows.stride + at, size, rows.weights[i]);
    }
    std::copy_n(sum.begin(), size, target + at);
  }
}

void spread_bytes(const std::uint8_t* source, const WeightedRows& rows, std::size_t length) {
  for (std::size_t i = 0; i < rows.count; ++i) {
    if (rows.weights[i] == 0) continue;
    multiply_add_bytes(rows.first + i * rows.stride, source, length, rows.weights[i]);
  }
}

}  // namespace

constinit const Kernel portable_kernel{"portable", 16, multiply_add_bytes, combine_bytes,
                                       spread_bytes};

}  // namespace rldp::field
