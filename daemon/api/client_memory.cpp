#include "daemon/api/client_memory.hpp"

#include <algorithm>
#include <utility>

namespace rldp::daemon {
namespace {

// Ticks rather than time, so that a pause of the daemon itself is not held against a client.
void tick_dawdling(Session& session) {
  constexpr std::size_t least_bytes_a_tick = 256 << 10;
  if (!session.requests.long_line_allowed() || !session.requests.in_long_line()) return;
  const std::size_t before = std::exchange(session.dawdling.bytes, session.requests.size());
  if (session.requests.size() >= before + least_bytes_a_tick) return;
  if (++session.dawdling.ticks < LongLineRoom::patience_ticks) return;
  session.requests.refuse_line(
      {"too_slow", "a long line stalled while other clients waited; write it in one go"});
}

}  // namespace

void LongLineRoom::share(Sessions& sessions, Time now) {
  if (now >= next_tick_) {
    for (Session& session : sessions) tick_dawdling(session);
    next_tick_ = never;
  }
  std::size_t taken = 0;
  for (Session& session : sessions) {
    if (!session.requests.long_line_allowed() && !session.current)
      session.has_long_line_room = false;
    taken += session.has_long_line_room;
  }
  bool contended = false;
  for (Session& session : sessions) {
    if (session.has_long_line_room || session.current || !session.requests.in_long_line()) continue;
    if (taken == places) {
      contended = true;
      break;
    }
    ++taken;
    session.has_long_line_room = true;
    session.dawdling = {};
    session.requests.allow_long_line();
  }
  next_tick_ = contended ? std::min(next_tick_, now + std::chrono::seconds(1)) : never;
}

void limit_unsent(Sessions& sessions, const LineMemory& memory, Counts& counts) {
  const std::size_t bound = memory.limit.scaled(max_unsent_bytes);
  if (memory.held <= bound) return;
  // The lines of clients that lag by less than half the bound take no more than that together.
  for (Session& session : sessions) {
    if (session.unsent_lines.lag() > bound / 2) session.unsent_lines.shed();
  }
  // What is left is replies and lines half written, which go only with their connection.
  while (memory.held > bound) {
    const auto last = std::max_element(sessions.begin(), sessions.end(), [](auto& a, auto& b) {
      return a.unsent_lines.lag() < b.unsent_lines.lag();
    });
    if (last == sessions.end() || last->unsent_lines.lag() == 0) return;
    last->hang_up();
    last->evicted = true;
    ++counts.clients_evicted;
  }
}

}  // namespace rldp::daemon
