#pragma once

#include "emulation/scenario/link_model.hpp"
#include "protocol/link/port.hpp"

namespace rldp::lab {

/// The link address that a simulated medium gives an interface.
constexpr LinkAddress link_address(NodeIndex node, InterfaceIndex interface = 0) {
  return {2,
          0,
          0,
          static_cast<std::uint8_t>(interface),
          static_cast<std::uint8_t>(node >> 8),
          static_cast<std::uint8_t>(node)};
}

constexpr NodeIndex node_at(const LinkAddress& address) {
  return NodeIndex{address[4]} << 8 | address[5];
}

}  // namespace rldp::lab
