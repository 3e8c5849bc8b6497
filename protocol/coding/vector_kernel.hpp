#pragma once

#include <cstring>

#include "protocol/coding/field.hpp"
#include "protocol/coding/kernel.hpp"

namespace rldp::field {

/// The loops of every vector kernel. `Lanes` supplies the instructions:
///
///   Vector                    a register, on which ^ is addition
///   factor(weight)            a weight, ready to multiply by
///   operand(vector)           a vector, ready to be multiplied
///   product(factor, operand)
///   sums, operands            how many of each fit the registers
///
/// A file that includes this is compiled for instructions that the processor may lack. It must
/// call no inline function that other files share, since the linker could keep this file's copy:
/// hence the bare pointers and arrays, and `Lanes` in an anonymous namespace.
template <class Lanes>
class VectorKernel {
 public:
  static consteval Kernel named(std::string_view name) {
    return {name, width, multiply_add, combine, spread};
  }

 private:
  using Vector = typename Lanes::Vector;
  static constexpr std::size_t width = sizeof(Vector);
  static_assert(max_block_bytes % width == 0);

  static Vector load(const std::uint8_t* from) {
    Vector vector;
    std::memcpy(&vector, from, width);
    return vector;
  }

  static void store(std::uint8_t* to, Vector vector) { std::memcpy(to, &vector, width); }

  /// Hides where a pointer came from. Else GCC keeps an offset register for each vector of a tile
  /// and adds them up anew for each row.
  static std::uint8_t* opaque(std::uint8_t* pointer) {
    asm("" : "+r"(pointer));
    return pointer;
  }

  static void multiply_add(std::uint8_t* target, const std::uint8_t* source, std::size_t length,
                           std::uint8_t weight) {
    if (length < width) {
      for (std::size_t i = 0; i < length; ++i) target[i] ^= multiply(weight, source[i]);
      return;
    }
    const auto factor = Lanes::factor(weight);
    const auto sum_at = [&](std::size_t at) {
      return load(target + at) ^ Lanes::product(factor, Lanes::operand(load(source + at)));
    };
    // The last vector may overlap the one before, so it is read first and written last.
    const std::size_t last = length - width;
    const Vector last_sum = sum_at(last);
#pragma GCC unroll 2
    for (std::size_t at = 0; at < last; at += width) store(target + at, sum_at(at));
    store(target + last, last_sum);
  }

  static void combine(std::uint8_t* target, const WeightedRows& rows, std::size_t length) {
    std::size_t at = 0;
    for (; length - at > Lanes::sums * width; at += Lanes::sums * width) {
      combine_tile<Lanes::sums>(target, rows, at);
    }
    with_constant<Lanes::sums>((length - at) / width,
                               [&]<std::size_t Tile> { combine_tile<Tile>(target, rows, at); });
  }

  static void spread(const std::uint8_t* source, const WeightedRows& rows, std::size_t length) {
    std::size_t at = 0;
    for (; length - at > Lanes::operands * width; at += Lanes::operands * width) {
      spread_tile<Lanes::operands>(source, rows, at);
    }
    with_constant<Lanes::operands>((length - at) / width,
                                   [&]<std::size_t Tile> { spread_tile<Tile>(source, rows, at); });
  }

  /// Passes `count` to `work` as a constant, unless it is 0.
  template <std::size_t Most, std::size_t Tile = 1>
  [[gnu::always_inline]] static void with_constant(std::size_t count, auto work) {
    if (count == Tile) return work.template operator()<Tile>();
    if constexpr (Tile < Most) with_constant<Most, Tile + 1>(count, work);
  }

  /// Keeps `Tile` sums in registers across all rows.
  template <std::size_t Tile>
  static void combine_tile(std::uint8_t* target, const WeightedRows& rows, std::size_t at) {
    Vector sums[Tile] = {};
    const auto [first, stride, weights, count] = rows;
    for (std::size_t index = 0; index < count; ++index) {
      if (weights[index] == 0) [[unlikely]]
        continue;
      std::uint8_t* const row = opaque(first + index * stride + at);
      const auto factor = Lanes::factor(weights[index]);
#pragma GCC unroll 16
      for (std::size_t i = 0; i < Tile; ++i) {
        sums[i] ^= Lanes::product(factor, Lanes::operand(load(row + i * width)));
      }
    }
#pragma GCC unroll 16
    for (std::size_t i = 0; i < Tile; ++i) store(target + at + i * width, sums[i]);
  }

  /// Prepares `Tile` vectors of the source once for all rows.
  template <std::size_t Tile>
  static void spread_tile(const std::uint8_t* source, const WeightedRows& rows, std::size_t at) {
    decltype(Lanes::operand(Vector{})) operands[Tile];
#pragma GCC unroll 16
    for (std::size_t i = 0; i < Tile; ++i) {
      operands[i] = Lanes::operand(load(source + at + i * width));
    }
    const auto [first, stride, weights, count] = rows;
    for (std::size_t index = 0; index < count; ++index) {
      if (weights[index] == 0) [[unlikely]]
        continue;
      std::uint8_t* const row = opaque(first + index * stride + at);
      const auto factor = Lanes::factor(weights[index]);
#pragma GCC unroll 16
      for (std::size_t i = 0; i < Tile; ++i) {
        store(row + i * width, load(row + i * width) ^ Lanes::product(factor, operands[i]));
      }
    }
  }
};

}  // namespace rldp::field
