#pragma once

// A body that does not fit the smallest MTU nearby goes in frames with consecutive counters. Each
// starts with its index and the number of fragments.

#include <cstdint>
#include <map>
#include <optional>
#include <vector>

#include "protocol/base/bytes.hpp"

namespace rldp {

/// Cuts a body into even fragments of at most `room` bytes.
std::vector<Bytes> cut_into_fragments(ByteView body, std::size_t room);

/// Joins one sender's fragments. It holds a few bodies, as frames may overtake each other. A lost
/// fragment loses its body.
class FragmentJoiner {
 public:
  std::optional<Bytes> add(std::uint64_t counter, ByteView fragment);

 private:
  /// By the counter of each body's first frame.
  std::map<std::uint64_t, std::vector<Bytes>> bodies_;
};

}  // namespace rldp
