// What the encoder of bodies shares with the bounds on their size.
#pragma once

#include <algorithm>

#include "protocol/base/ids.hpp"

namespace rldp::wire {

/// A section starts with its type in 4 bits and its length in 12.
inline constexpr std::size_t section_header_bytes = 2;

inline bool follows(const PacketId& id, const PacketId& previous) {
  return previous.seq != 0 && id.stream == previous.stream && id.seq > previous.seq;
}

template <typename List>
bool any_options(const List& members) {
  return std::any_of(members.begin(), members.end(),
                     [](const auto& member) { return !member.options.is_default(); });
}

}  // namespace rldp::wire
