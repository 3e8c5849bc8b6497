#include "daemon/links/kernel_queue.hpp"

#include <gtest/gtest.h>

#include "protocol/link/socket_buffer.hpp"

namespace rldp::daemon {
namespace {

using std::chrono::milliseconds;

class SocketsQueue : public testing::Test {
 protected:
  static constexpr std::size_t full_frame = 1500;
  static constexpr std::size_t short_frame = 100;

  void send(std::size_t bytes, bool is_broadcast = true) {
    charged_ += send_queue_charge(bytes);
    queue_.count_sent(bytes, is_broadcast, now_);
  }
  void give_back(std::size_t bytes) { charged_ -= send_queue_charge(bytes); }

  Time now_{std::chrono::hours(1)};
  std::size_t charged_ = 0;
  int readings_ = 0;
  KernelQueue queue_{send_queue_bytes, [this] {
                       ++readings_;
                       return charged_;
                     }};
};

TEST_F(SocketsQueue, AsksTheKernelOnlyWhenItCouldBeFull) {
  for (int frame = 0; frame < 20; ++frame) {
    queue_.count_sent(short_frame, true, now_);
    EXPECT_TRUE(queue_.has_room());
  }
  EXPECT_EQ(readings_, 4);
}

TEST_F(SocketsQueue, HasRoomAgainWhileTheDriverKeepsOneFrame) {
  send(full_frame, false);
  send(full_frame);
  EXPECT_FALSE(queue_.has_room());
  queue_.look(now_ = queue_.deadline());
  EXPECT_EQ(queue_.deadline(), now_ + send_queue_retry);
  give_back(full_frame);
  queue_.look(now_ = queue_.deadline());
  EXPECT_TRUE(queue_.has_room());
}

TEST_F(SocketsQueue, AKeptCopyHoldsUpOnlyOneChangeOfRate) {
  send(full_frame, false);
  EXPECT_TRUE(queue_.are_broadcasts_gone(now_));
  send(short_frame);
  give_back(short_frame);
  EXPECT_FALSE(queue_.are_broadcasts_gone(now_));
  EXPECT_TRUE(queue_.are_broadcasts_gone(now_ += milliseconds(50)));
  for (int change = 0; change < 3; ++change) {
    send(short_frame);
    EXPECT_FALSE(queue_.are_broadcasts_gone(now_));
    give_back(short_frame);
    EXPECT_TRUE(queue_.are_broadcasts_gone(now_));
  }
}

}  // namespace
}  // namespace rldp::daemon
