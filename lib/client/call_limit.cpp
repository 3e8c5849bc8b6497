#include "lib/client/call_limit.hpp"

#include <algorithm>
#include <rldp/client.hpp>

namespace rldp::client {

Deadline deadline_after(std::chrono::milliseconds timeout) {
  constexpr std::chrono::hours forever{24 * 365 * 100};  // Any longer overflows the clock.
  return timeout < forever ? Deadline{Clock::now() + timeout} : std::nullopt;
}

Deadline CallLimit::check() {
  if (!deadline || Clock::now() < *deadline) {
    return pulse ? std::min(pulse->check(), deadline.value_or(Clock::time_point::max())) : deadline;
  }
  if (is_lifetime) {
    throw Error("expired",
                "its lifetime passed before rldpd said that it was sent; see whether rldpd is "
                "stopped or the air is full");
  }
  throw Error("timeout", "rldpd did not answer in time; see whether it is stopped or overloaded");
}

}  // namespace rldp::client
