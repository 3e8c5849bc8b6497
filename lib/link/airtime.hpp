#pragma once

#include <cstddef>

#include "lib/base/time.hpp"

namespace rldp {

// 802.11 at 2.4 GHz. Lengths are those of the engine's frames, and rates are in bits a second.

/// How long a frame is on the air, with its preamble and 802.11's headers.
Duration airtime(std::size_t frame_bytes, double rate);
/// The same with the gap and the acknowledgement that follow a unicast frame.
Duration unicast_airtime(std::size_t frame_bytes, double rate);
/// The mean wait for a free channel before each frame.
Duration access_time(double rate);

}  // namespace rldp
