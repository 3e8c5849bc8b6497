#pragma once

#include <array>
#include <cstddef>
#include <cstdint>

#include "protocol/base/time.hpp"

namespace rldp {

using Seed = std::array<std::uint8_t, 32>;

/// A seed for simulations. A daemon fills its Seed from the operating system instead.
Seed seed_from(std::uint64_t run, std::uint64_t stream = 0);

/// ChaCha20's key stream: the same on every platform for one seed, and unpredictable without it,
/// as node ids and challenges must be.
class Random {
 public:
  explicit Random(const Seed& seed) : seed_(seed) {}

  std::uint64_t bits();
  /// Uniform in [0, bound). The bound is not 0.
  std::size_t below(std::size_t bound) { return static_cast<std::size_t>(bits() % bound); }
  /// Uniform in [0, 1).
  double unit() { return static_cast<double>(bits() >> 11) * 0x1p-53; }
  bool chance(double probability) { return unit() < probability; }
  Duration up_to(Duration limit) { return from_seconds(to_seconds(limit) * unit()); }
  /// A field element other than 0.
  std::uint8_t coefficient() { return static_cast<std::uint8_t>(1 + below(255)); }

 private:
  Seed seed_;
  std::uint64_t refills_ = 0;
  std::array<std::uint64_t, 64> buffer_{};
  std::size_t used_ = buffer_.size();
};

}  // namespace rldp
