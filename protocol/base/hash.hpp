#pragma once

#include <cstdint>

#include "protocol/base/bytes.hpp"

namespace rldp {

/// SipHash-2-4 under a key of zeros, with its output read as big-endian. All nodes agree on it.
std::uint64_t hash_of(ByteView bytes);

}  // namespace rldp
