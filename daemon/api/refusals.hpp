#pragma once

// Why a request is refused, with the cure.

#include "daemon/api/request.hpp"

namespace rldp::daemon {

Refusal explain(SendStatus status, const SendRequest& send, MemoryLimit limit);
Refusal at_quota();
/// For a request that needs a store, at a node that has none.
Refusal no_state(const Keeper& keeper);
/// For a durable message that was read at that time, and went out, but is not on disk.
Refusal not_stored(const Keeper& keeper, Time read_at);
/// For any status but `started`.
Refusal explain(measure::StartStatus status);

}  // namespace rldp::daemon
