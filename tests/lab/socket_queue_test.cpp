#include "emulation/media/trial/socket_queue.hpp"

#include <gtest/gtest.h>

namespace rldp::lab {
namespace {

using namespace std::chrono_literals;

int frames_that_fill(SocketQueue& queue, std::size_t bytes) {
  int count = 0;
  for (; queue.room_at() <= Time{}; ++count) queue.add(bytes, Time{});
  return count;
}

TEST(SocketQueue, HoldsTwoFullFramesOrFiveSmallOnesBesideThoseThatTheDriverHides) {
  SocketQueue full;
  EXPECT_EQ(frames_that_fill(full, 1400), 2);
  SocketQueue small;
  EXPECT_EQ(frames_that_fill(small, 100), 5);
  SocketQueue hiding;
  hiding.set_hidden_frames(64);
  EXPECT_EQ(frames_that_fill(hiding, 1400), 66);
}

TEST(SocketQueue, WakesTheDaemonOnlyWhenBothFramesAreDoneOrItLooksAgain) {
  SocketQueue queue;
  frames_that_fill(queue, 1400);
  queue.remove_oldest(Time{400us});
  EXPECT_EQ(queue.room_at(), Time{2ms});
  queue.remove_oldest(Time{800us});
  EXPECT_EQ(queue.room_at(), Time{900us});
}

}  // namespace
}  // namespace rldp::lab
