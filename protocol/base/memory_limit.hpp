#pragma once

#include <algorithm>
#include <cstddef>
#include <cstdint>

namespace rldp {

/// The most memory that a whole daemon may take. Each table states the bound that it has under the
/// usual limit, and those add up to less than it. A lower limit shrinks them all in proportion.
struct MemoryLimit {
  static constexpr std::size_t usual_mib = 1024;
  static constexpr std::size_t least_mib = 32;
  /// The program itself, and the tables that do not shrink.
  static constexpr std::size_t fixed_mib = 12;

  std::size_t mib = usual_mib;

  constexpr std::size_t scaled(std::size_t usual_bound) const {
    const std::uint64_t free_mib = std::clamp(mib, least_mib, usual_mib) - fixed_mib;
    return std::max<std::size_t>(
        static_cast<std::size_t>(usual_bound * free_mib / (usual_mib - fixed_mib)), 1);
  }
};

}  // namespace rldp
