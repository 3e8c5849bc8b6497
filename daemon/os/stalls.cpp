#include "daemon/os/stalls.hpp"

#include <algorithm>

namespace rldp::daemon {
namespace {

/// A busy machine is often this late with a timer.
constexpr Duration usual_lateness = std::chrono::milliseconds(50);
/// A loop that never runs out of input has still looked at each of its sources by then.
constexpr Duration longest_catching_up = std::chrono::milliseconds(250);

}  // namespace

void Stalls::note_rest(Time now, Time until) {
  unread_since(now);
  rested_at_ = now;
  until_ = std::max(now, until);
}

Time Stalls::unread_since(Time now) {
  if (rested_at_ && now - usual_lateness > until_) {
    stall_ = {stall_ ? stall_->began : *rested_at_, now};
    rested_at_ = until_ = now;
  }
  if (stall_ && now - stall_->ended > longest_catching_up) stall_.reset();
  return stall_ ? stall_->began : now;
}

}  // namespace rldp::daemon
