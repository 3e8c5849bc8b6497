#pragma once

#include <cstddef>
#include <cstdint>

#include "protocol/base/time.hpp"

namespace rldp {

// 802.11's timing. Lengths are those of the engine's frames, and rates are in bits a second.

/// How a radio waits for the channel. The frame's own rate has no part in it.
enum class Contention : std::uint8_t {
  /// A radio that knows only 802.11b: long slots, and a window of 31.
  wide_window,
  /// Any later radio at 2.4 GHz: an ad hoc network keeps the long slots, with a window of 15.
  long_slots,
  /// At 5 GHz.
  short_slots,
};

/// How long a frame is on the air, with its preamble and 802.11's headers.
Duration airtime(std::size_t frame_bytes, double rate);
/// The same with the gap and the acknowledgement that follow a unicast frame.
Duration unicast_airtime(std::size_t frame_bytes, double rate);
/// The mean wait for a free channel before each frame.
Duration access_time(Contention contention);

}  // namespace rldp
