#pragma once

// The bytes that the store holds for a message, beside its data.

#include <cstdint>

#include "protocol/stores/keeping.hpp"

namespace rldp::daemon {

/// Finds what a failing card has changed, which SQLite does not notice inside a value.
std::int64_t checksum_of(ByteView bytes);

/// All that never changes, but for the data and the time of birth. It ends with a checksum.
Bytes write_record(const KeptMessage& kept);
/// Throws DiskFault if it is damaged.
KeptMessage read_record(ByteView record, Time born);

}  // namespace rldp::daemon
