#pragma once

// Shares the daemon's memory out among its clients.

#include <list>

#include "daemon/api/session.hpp"

namespace rldp::daemon {

using Sessions = std::list<Session>;

/// Room for lines of up to 16 MiB. A few clients have it at a time, each until its request is
/// answered, and the others wait their turn.
class LongLineRoom {
 public:
  static constexpr std::size_t places = 4;
  /// A client loses its place after this many seconds in which it wrote next to nothing while
  /// another waited.
  static constexpr int patience_ticks = 4;

  void share(Sessions& sessions, Time now);
  Time deadline() const { return next_tick_; }

 private:
  Time next_tick_ = never;
};

inline constexpr std::size_t max_unsent_bytes = std::size_t{64} << 20;

/// Keeps all unsent lines within max_unsent_bytes, at the cost of the clients furthest behind.
void limit_unsent(Sessions& sessions, const LineMemory& memory, Counts& counts);

}  // namespace rldp::daemon
