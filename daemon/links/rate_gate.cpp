#include "daemon/links/rate_gate.hpp"

namespace rldp::daemon {
namespace {

using std::chrono::milliseconds;

/// The kernel has no event for a queue that has drained.
constexpr Duration drain_poll = milliseconds(1);
/// Longer than the gaps within a burst, and shorter than those of voice.
constexpr Duration shortest_pause = milliseconds(10);

}  // namespace

RateGate::RateGate(PacketSocket& socket, std::string interface, unsigned index, double slowest_mbps)
    : socket_(socket),
      slowest_mbps_(slowest_mbps),
      setter_(std::move(interface), index, slowest_mbps) {}

bool RateGate::admits(const Frame& frame, Time now) {
  if (frame.to) return true;
  const double mbps = frame.rate > 0 ? frame.rate / 1e6 : slowest_mbps_;
  if (!change_to(mbps, now)) return false;
  if (mbps != slowest_mbps_) deadline_ = now + shortest_pause;
  return true;
}

void RateGate::rest(Time now) {
  change_to(slowest_mbps_, now);
}

bool RateGate::change_to(double mbps, Time now) {
  if (setter_.must_change_for(mbps)) {
    if (!socket_.are_broadcasts_gone(now)) {
      deadline_ = now + drain_poll;
      return false;
    }
    setter_.set(mbps);
  }
  deadline_ = never;
  return true;
}

}  // namespace rldp::daemon
