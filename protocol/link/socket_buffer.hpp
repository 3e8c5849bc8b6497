#pragma once

#include <cstddef>

#include "protocol/base/time.hpp"

namespace rldp {

// The kernel's queue between the daemon and a driver. The daemon takes a frame from the engine only
// while this queue has room, and the lab does the same.

/// The least send buffer that Linux grants. A frame is let in while less than this is charged, but
/// the sender is woken only below half of it.
constexpr std::size_t send_queue_bytes = 4608;
/// A driver may keep one frame for long, so that the wake never comes. We look again this often.
constexpr Duration send_queue_retry = std::chrono::milliseconds(2);

/// What Linux charges for a frame: its allocation, rounded up, and its bookkeeping.
constexpr std::size_t send_queue_charge(std::size_t frame_bytes) {
  if (frame_bytes <= 320) return 960;
  return frame_bytes <= 640 ? 1280 : 2304;
}

}  // namespace rldp
