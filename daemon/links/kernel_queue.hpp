#pragma once

#include <cstddef>
#include <functional>

#include "protocol/base/time.hpp"

namespace rldp::daemon {

/// What the kernel charges a socket for the frames that its driver still has. It follows
/// protocol/link/socket_buffer.hpp, and does not count on the driver to give frames back in order.
class KernelQueue {
 public:
  /// `read_charge` asks the kernel. It is called only when the answer may matter.
  KernelQueue(std::size_t capacity, std::function<std::size_t()> read_charge)
      : capacity_(capacity), read_charge_(std::move(read_charge)) {}

  bool has_room() const { return retry_at_ == never; }
  /// When to look(), unless the socket becomes writable first.
  Time deadline() const { return retry_at_; }
  void look(Time now);

  void count_sent(std::size_t frame_bytes, bool is_broadcast, Time now);
  /// The kernel would not take a frame.
  void note_full(Time now);

  /// Whether every broadcast has left, or has had its time to. Copies may remain.
  bool are_broadcasts_gone(Time now);

 private:
  std::size_t capacity_;
  std::function<std::size_t()> read_charge_;
  std::size_t most_charged_ = 0;
  Time retry_at_ = never;
  /// When the last broadcast went in, while it may still be there.
  Time broadcast_at_ = long_ago;
  /// The charge that outlasted the last wait for broadcasts.
  std::size_t kept_ = 0;
};

}  // namespace rldp::daemon
