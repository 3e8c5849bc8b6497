#pragma once

#include <deque>

#include "protocol/base/time.hpp"

namespace rldp::lab {

/// When the daemon would find room in its socket. See protocol/link/socket_buffer.hpp.
class SocketQueue {
 public:
  /// The driver frees so many frames before they have left, as it has a queue of its own.
  void set_hidden_frames(std::size_t count) { hidden_frames_ = count; }

  void add(std::size_t frame_bytes, Time now);
  /// The oldest frame has left the radio, or was given up.
  void remove_oldest(Time now);

  /// `never` until a frame has left.
  Time room_at() const { return room_at_; }

 private:
  std::size_t charged() const;

  std::size_t hidden_frames_ = 0;
  std::deque<std::size_t> charges_;
  Time filled_at_;
  Time room_at_ = long_ago;
};

}  // namespace rldp::lab
