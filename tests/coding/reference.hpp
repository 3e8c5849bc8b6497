#pragma once

// Slow, obvious versions of the arithmetic and the decoder, which share nothing with the real ones.

#include <algorithm>
#include <map>
#include <random>
#include <vector>

#include "protocol/base/bytes.hpp"
#include "protocol/coding/kernel.hpp"

namespace rldp::field {
extern const Kernel emulated_gfni_kernel;
extern const Kernel emulated_gfni512_kernel;
}  // namespace rldp::field

namespace rldp::reference {

inline std::vector<const field::Kernel*> kernels_under_test() {
  std::vector kernels(field::supported_kernels().begin(), field::supported_kernels().end());
#ifdef RLDP_EMULATED_GFNI
  if (__builtin_cpu_supports("avx2")) {
    kernels.insert(kernels.end(), {&field::emulated_gfni_kernel, &field::emulated_gfni512_kernel});
  }
#endif
  return kernels;
}

inline Bytes random_bytes(std::mt19937& random, std::size_t length) {
  Bytes bytes(length);
  for (auto& byte : bytes) byte = static_cast<std::uint8_t>(random());
  return bytes;
}

inline std::uint8_t multiply(std::uint8_t a, std::uint8_t b) {
  unsigned product = 0;
  for (int bit = 0; bit < 8; ++bit) {
    if (b >> bit & 1) product ^= unsigned{a} << bit;
  }
  for (int bit = 14; bit >= 8; --bit) {
    if (product >> bit & 1) product ^= 0x11dU << (bit - 8);
  }
  return static_cast<std::uint8_t>(product);
}

inline std::uint8_t divide(std::uint8_t a, std::uint8_t b) {
  std::uint8_t quotient = 0;
  while (multiply(quotient, b) != a) ++quotient;
  return quotient;
}

/// Lengthens the target to fit.
inline void multiply_add(Bytes& target, ByteView source, std::uint8_t weight) {
  target.resize(std::max(target.size(), source.size()));
  for (std::size_t i = 0; i < source.size(); ++i) target[i] ^= multiply(source[i], weight);
}

inline Bytes without_padding(ByteView bytes) {
  while (!bytes.empty() && bytes.back() == 0) bytes = bytes.first(bytes.size() - 1);
  return to_bytes(bytes);
}

struct Equation {
  Bytes coefficients;
  Bytes payload;

  std::uint8_t at(std::size_t column) const {
    return column < coefficients.size() ? coefficients[column] : 0;
  }
  void add(const Equation& other, std::uint8_t weight) {
    if (weight == 0) return;
    multiply_add(coefficients, other.coefficients, weight);
    multiply_add(payload, other.payload, weight);
  }
};

inline Equation mix(const std::vector<Bytes>& packets, const Bytes& coefficients) {
  Equation mixed{coefficients, {}};
  for (std::size_t i = 0; i < coefficients.size(); ++i) {
    if (coefficients[i] != 0) multiply_add(mixed.payload, packets[i], coefficients[i]);
  }
  return mixed;
}

/// Gauss-Jordan elimination as in a textbook. The reduced form of a system is unique, so any right
/// decoder holds these very rows.
struct System {
  std::map<std::size_t, Equation> rows;

  bool add(Equation equation) {
    for (const auto& [pivot, row] : rows) equation.add(row, equation.at(pivot));
    for (std::size_t lead = 0; lead < equation.coefficients.size(); ++lead) {
      if (equation.at(lead) == 0) continue;
      Equation scaled;
      scaled.add(equation, divide(1, equation.at(lead)));
      for (auto& [pivot, row] : rows) row.add(scaled, row.at(lead));
      rows[lead] = scaled;
      return true;
    }
    return false;
  }

  void forget(std::size_t column) {
    const auto old_rows = std::move(rows);
    rows.clear();
    const Equation* spent = nullptr;
    for (const auto& [pivot, row] : old_rows) {
      if (row.at(column) != 0 && spent == nullptr) spent = &row;
      Equation rest = row;
      if (spent != nullptr) rest.add(*spent, divide(row.at(column), spent->at(column)));
      add(rest);
    }
  }

  bool solved(std::size_t column) const {
    return rows.contains(column) &&
           without_padding(rows.at(column).coefficients).size() == column + 1;
  }
};

}  // namespace rldp::reference
