#pragma once

#include <optional>

#include "lib/client/pulse.hpp"

namespace rldp::client {

using Clock = Pulse::Clock;
using Deadline = std::optional<Clock::time_point>;

Deadline deadline_after(std::chrono::milliseconds timeout);

/// What ends a blocking call that gets no answer.
struct CallLimit {
  Deadline deadline;
  /// Whether the deadline is that of a message's lifetime.
  bool is_lifetime = false;
  /// None if the caller gave a timeout.
  std::optional<Pulse> pulse;

  /// Gives the time to check again, or throws.
  Deadline check();
};

}  // namespace rldp::client
