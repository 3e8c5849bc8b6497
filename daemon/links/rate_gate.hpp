#pragma once

#include "daemon/links/packet_socket.hpp"
#include "lib/radio/rate_setter.hpp"

namespace rldp::daemon {

/// Gives each broadcast its own rate, on a radio that has one setting for all.
///
/// The setting applies to what is still queued, so a change waits for broadcasts to leave. It also
/// applies to beacons and to other programs' broadcasts, by which far radios find this one, so it
/// returns to the slowest in every pause.
class RateGate {
 public:
  RateGate(PacketSocket& socket, std::string interface, unsigned index, double slowest_mbps);

  /// Whether the frame may go now. If not, ask again at the deadline.
  bool admits(const Frame& frame, Time now);
  /// Call it at the deadline, if no frame waits.
  void rest(Time now);
  Time deadline() const { return deadline_; }

  /// The radio may have joined again, which resets its rate.
  void forget() { setter_.forget(); }
  const std::optional<radio::Finding>& refusal() const { return setter_.refusal(); }

 private:
  bool change_to(double mbps, Time now);

  PacketSocket& socket_;
  double slowest_mbps_;
  radio::RateSetter setter_;
  Time deadline_ = never;
};

}  // namespace rldp::daemon
