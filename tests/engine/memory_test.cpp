#include <gmock/gmock.h>

#include "protocol/messages/inbox.hpp"

namespace rldp {
namespace {

using namespace std::chrono_literals;

TEST(Memory, AdvertsAloneKeepTheLedgersWithinTheirBound) {
  constexpr std::uint32_t streams = 150;
  Stats stats;
  Inbox inbox(ShortId{2}, Time{}, stats, {MemoryLimit::least_mib});
  inbox.await_for(40s);
  std::size_t most = 0;
  for (Sequence seq = 1; seq <= 4000; ++seq) {
    std::size_t bytes = 0;
    for (std::uint32_t stream = 10; stream < 10 + streams; ++stream) {
      inbox.notice({StreamId{stream}, seq}, Time{1s}, Time{1s});
      bytes += inbox.ledger(StreamId{stream})->memory();
    }
    while (inbox.poll_event()) {
    }
    most = std::max(most, bytes);
  }
  EXPECT_LT(most, 1 << 20);
}

}  // namespace
}  // namespace rldp
