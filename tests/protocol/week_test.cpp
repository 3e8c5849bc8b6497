#include <malloc.h>
#include "tests/protocol/mesh.hpp"

namespace rldp::test {
namespace {

/// glibc counts the freed blocks in its thread cache as in use, so the cache is filled first, to
/// weigh the same in every reading.
std::size_t heap_bytes() {
  constexpr std::size_t largest_cached = 1032;
  for (std::size_t size = 24; size <= largest_cached; size += 16) {
    const std::vector<Bytes> blocks(64, Bytes(size));
  }
  const auto heap = mallinfo2();
  return heap.uordblks + heap.hblkhd;
}

class Week : public testing::TestWithParam<std::string_view> {};

/// The frame counter's 24 bits on the wire, its low 32 bits and the generation ids all wrap within
/// the first day. The 64-bit counter and the sequence numbers are too wide to.
TEST_P(Week, OfTrafficEndsWithLevelMemory) {
  const bool repairs = GetParam() == "reliable";
  Mesh mesh(GetParam());
  mesh.config.first_count = 0xFFFFFFFF - 1000;
  mesh.add_chain(3, {.loss = 0.1});
  mesh.warm_up();
  std::size_t heap_after_a_day = 0;
  for (int hour = 1; hour <= 7 * 24 && !HasFailure(); ++hour) {
    for (int round = 0; round < 175; ++round) {
      mesh.post(0, round % 50 == 0 ? 4000 : 300);
      mesh.post_many(2, 1, 20s, 40);
    }
    mesh.run_for(100s);
    EXPECT_TRUE(repairs ? mesh.all_arrived() : mesh.count(1) > 280) << "in hour " << hour;
    mesh.forget_all();
    if (hour % 12 == 6) {
      mesh.restart(hour / 12 % 3);
      mesh.warm_up();
    }
    if (hour == 24) heap_after_a_day = heap_bytes();
  }
  EXPECT_GT(mesh.total_stats().messages_sent, 58000);
  // Nodes remember the streams of ended senders, which takes about 1 KiB for each restart. A leak
  // of one byte for each message would be more than this bound.
  EXPECT_LT(heap_bytes(), heap_after_a_day + 32 * 1024);
}

INSTANTIATE_TEST_SUITE_P(Modes, Week, testing::Values("reliable", "paper"),
                         [](const auto& mode) { return std::string(mode.param); });

}  // namespace
}  // namespace rldp::test
