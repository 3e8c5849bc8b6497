#include "daemon/links/kernel_queue.hpp"

#include "protocol/link/socket_buffer.hpp"

namespace rldp::daemon {
namespace {

/// A full queue of broadcasts at the slowest rate takes less.
constexpr Duration longest_drain = std::chrono::milliseconds(50);

}  // namespace

void KernelQueue::look(Time now) {
  most_charged_ = read_charge_();
  if (most_charged_ < kept_) kept_ = 0;
  retry_at_ = most_charged_ < capacity_ ? never : now + send_queue_retry;
}

void KernelQueue::count_sent(std::size_t frame_bytes, bool is_broadcast, Time now) {
  if (is_broadcast) broadcast_at_ = now;
  most_charged_ += send_queue_charge(frame_bytes);
  if (most_charged_ >= capacity_) look(now);
}

void KernelQueue::note_full(Time now) {
  retry_at_ = now + send_queue_retry;
}

bool KernelQueue::are_broadcasts_gone(Time now) {
  if (broadcast_at_ == long_ago) return true;
  const std::size_t charged = read_charge_();
  // mt76 keeps a copy that tried a new rate for up to 350 ms, which must not cost a wait each time.
  if (charged != 0 && charged != kept_ && now - broadcast_at_ < longest_drain) return false;
  kept_ = charged;
  broadcast_at_ = long_ago;
  return true;
}

}  // namespace rldp::daemon
