#include "emulation/media/trial/socket_queue.hpp"

#include <algorithm>

#include "protocol/link/socket_buffer.hpp"

namespace rldp::lab {
namespace {

/// From the driver's report of a sent frame until the daemon has written the next.
constexpr Duration wake_time = std::chrono::microseconds(100);

}  // namespace

void SocketQueue::add(std::size_t frame_bytes, Time now) {
  charges_.push_back(send_queue_charge(frame_bytes));
  if (charged() < send_queue_bytes) return;
  filled_at_ = now;
  room_at_ = never;
}

void SocketQueue::remove_oldest(Time now) {
  charges_.pop_front();
  if (room_at_ <= now || charged() >= send_queue_bytes) return;
  const auto retries = (now - filled_at_) / send_queue_retry + 1;
  room_at_ = std::min(room_at_, filled_at_ + retries * send_queue_retry);
  if (charged() < send_queue_bytes / 2) room_at_ = std::min(room_at_, now + wake_time);
}

std::size_t SocketQueue::charged() const {
  std::size_t sum = 0;
  for (std::size_t i = hidden_frames_; i < charges_.size(); ++i) sum += charges_[i];
  return sum;
}

}  // namespace rldp::lab
