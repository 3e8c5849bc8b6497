#pragma once

#include <array>
#include <bitset>
#include <cstdint>

namespace rldp {

using InterfaceIndex = std::uint32_t;
inline constexpr std::size_t max_interfaces = 16;
using InterfaceMask = std::bitset<max_interfaces>;
using LinkAddress = std::array<std::uint8_t, 6>;

/// Where a frame came in, and from which address.
struct Port {
  InterfaceIndex interface = 0;
  LinkAddress sender_address{};

  friend bool operator==(const Port&, const Port&) = default;
};

}  // namespace rldp
