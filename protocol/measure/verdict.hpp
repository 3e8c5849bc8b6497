#pragma once

// What follows from a measurement. Rates are in bits a second.

#include "protocol/measure/measurement.hpp"

namespace rldp::measure {

/// The bits of whole frames that arrived in a second.
std::optional<double> throughput_of(const Speed& speed);
/// The 802.11 rate at which a frame takes as long as these did, with its preamble and its wait for
/// a free channel. Nothing unless it is a radio, or if no such rate is fast enough.
std::optional<double> radio_rate_of(const Speed& speed, const InterfaceTraits& traits,
                                    bool is_unicast);

/// A queue that takes frames which the link cannot yet carry, so that the host feels no wait.
struct UnseenQueue {
  Duration wait{};
  std::size_t frames = 0;
  /// Otherwise it took all that it was given, and may hold more.
  bool was_filled = false;
};

struct Verdict {
  /// Whether broadcasts leave at the rate that is asked for. Nothing if the test cannot tell.
  std::optional<bool> heeds_rate;
  std::optional<UnseenQueue> unseen_queue;
  /// The speed that the host should be told, since what it assumes is wrong.
  std::optional<double> link_rate;
};

Verdict judge(const InterfaceMeasurement& measured);

}  // namespace rldp::measure
