#include "daemon/links/arrival_clock.hpp"

#include <algorithm>

namespace rldp::daemon {
namespace {
/// A frame may be stamped a little before it reaches the socket.
constexpr Duration slack = std::chrono::milliseconds(100);
}  // namespace

void ArrivalClock::note_read(Time now, Duration date, bool drained) {
  if (last_drained_) empty_ = last_;
  last_ = {now, date};
  last_drained_ = drained;
}

// If the date was set since the socket was empty, the stamp is from before that or from after.
Duration ArrivalClock::waited(Duration stamp) const {
  Duration waited{};
  for (const Reading& reading : {last_, empty_}) {
    const Time arrived = reading.now + (stamp - reading.date);
    if (reading.now != long_ago && arrived >= empty_.now - slack)
      waited = std::max(waited, last_.now - arrived);
  }
  return waited;
}

}  // namespace rldp::daemon
