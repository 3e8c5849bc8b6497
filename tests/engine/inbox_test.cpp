#include <gmock/gmock.h>

#include <set>
#include "protocol/base/limits.hpp"
#include "protocol/base/random.hpp"
#include "protocol/messages/inbox.hpp"
#include "protocol/messages/outbox.hpp"

namespace rldp {
namespace {

using namespace std::chrono_literals;

TEST(SequenceSet, AgreesWithAPlainSet) {
  Random random(seed_from(1));
  SequenceSet set;
  std::set<Sequence> plain;
  for (int round = 0; round < 600; ++round) {
    const Sequence seq = 1 + random.below(200);
    ASSERT_EQ(set.insert(seq), plain.insert(seq).second);
    const SequenceSet::Range within{1 + random.below(100), 100 + random.below(110)};
    std::set<Sequence> holes;
    for (const auto& hole : set.holes(within)) {
      for (Sequence lost = hole.first; lost <= hole.last; ++lost) holes.insert(lost);
    }
    for (Sequence probe = within.first; probe <= within.last; ++probe) {
      ASSERT_EQ(set.contains(probe), plain.contains(probe));
      ASSERT_NE(holes.contains(probe), plain.contains(probe));
    }
  }
}

class InboxTest : public testing::Test {
 protected:
  InboxTest() { inbox.await_for(10s); }

  bool accept(Sequence seq, Duration born = 1s, NodeId node = source) {
    return inbox.accept({.node = node, .seq = seq}, {Time{born}}, Time{born});
  }

  /// "d" is a delivery, "o" one in order, "g" a gap.
  std::string events() {
    std::string text;
    while (const auto event = inbox.poll_event()) {
      if (const auto* gap = std::get_if<Gap>(&*event)) {
        text += " g" + std::to_string(gap->first) + "-" + std::to_string(gap->last);
      } else if (const auto* delivery = std::get_if<Delivery>(&*event)) {
        text += " d" + std::to_string(delivery->message->seq);
      } else if (const auto& ordered = std::get<OrderedDelivery>(*event); ordered.behind.empty()) {
        text += " o" + std::to_string(ordered.message->seq);
      }
    }
    return text;
  }

  static constexpr NodeId source{2ULL << 32};
  Stats stats;
  Inbox inbox{ShortId{4}, Time{}, stats};
};

TEST_F(InboxTest, HoldsBackWhatIsBehindAHole) {
  accept(1);
  accept(3);
  EXPECT_EQ(events(), " d1 o1 d3");
  EXPECT_FALSE(accept(3));
  accept(2);
  EXPECT_EQ(events(), " d2 o2 o3");
}

TEST_F(InboxTest, ReportsEachGapInItsPlaceAndNeverDeliversWhatItNamed) {
  for (const Sequence seq : {3, 5}) accept(seq);
  accept(8, 5s);
  events();
  inbox.expire(Time{12s});
  EXPECT_EQ(events(), " g1-2 o3 g4-4 o5");
  accept(4, 6s);
  EXPECT_EQ(events(), "");
  inbox.expire(Time{16s});
  EXPECT_EQ(events(), " g6-7 o8");
}

TEST_F(InboxTest, PassesOverWhatWasSentBeforeTheStart) {
  accept(9);
  EXPECT_TRUE(accept(8, -1s));
  EXPECT_EQ(events(), " d9 o9");
}

TEST_F(InboxTest, RefusesAnotherNodeWithTheSameShortId) {
  accept(1);
  EXPECT_FALSE(accept(2, 1s, NodeId{2ULL << 32 | 1}));
  EXPECT_EQ(stats.dropped_failed_check, 1);
}

TEST_F(InboxTest, GivesADeadStreamsShortIdToAnotherNode) {
  accept(1);
  accept(3);
  events();
  EXPECT_TRUE(accept(1, 7s, NodeId{2ULL << 32 | 1}));
  EXPECT_EQ(events(), " g2-2 o3 d1 o1");
}

TEST_F(InboxTest, GivesUpTheOldestHolesAtTheirBoundAndRepeatsNothing) {
  for (Sequence seq = 2; seq <= 12000; seq += 2) accept(seq);
  EXPECT_THAT(stats.messages_given_up, testing::AllOf(testing::Ge(6000 - 4096), testing::Lt(3000)));
  for (Sequence seq = 2; seq <= 12000; seq += 2) ASSERT_FALSE(accept(seq));
}

TEST_F(InboxTest, AssemblesPiecesThatComeBeforeTheirManifest) {
  Outbox outbox(source, "name");
  Bytes data(3 * wire::piece_bytes + 17);
  for (std::size_t index = 0; index < data.size(); ++index) data[index] = index % 253;
  std::vector<OwnPacket> packets{
      outbox.first_packet(outbox.number(Channel::tunnel, "t", data, {}, Time{}), Time{})};
  while (outbox.has_pieces(Priority::normal))
    packets.push_back(outbox.next_piece(Priority::normal, Time{}));
  EXPECT_EQ(packets.size(), 4);
  for (; !packets.empty(); packets.pop_back()) {
    EXPECT_FALSE(inbox.poll_event());
    inbox.accept(wire::parse_packet(packets.back().bytes).value(), {}, Time{});
  }
  const auto message = std::get<Delivery>(inbox.poll_event().value()).message;
  EXPECT_EQ(message->data, data);
  EXPECT_EQ(message->channel, Channel::tunnel);
}

TEST_F(InboxTest, TheSourceThatFillsTheOrderQueueLosesItsHoleAndNoOtherDoes) {
  accept(2, 1s, NodeId{6ULL << 32});
  const Bytes data(1 << 20);
  for (Sequence seq = 2; seq <= 9; ++seq) {
    inbox.accept({.node = source,
                  .seq = seq,
                  .kind = wire::PacketKind::manifest,
                  .total_bytes = max_message_bytes},
                 {}, Time{});
  }
  for (Sequence piece = 0; piece < 64; ++piece) {
    inbox.accept({.node = source,
                  .seq = piece + 1,
                  .kind = wire::PacketKind::piece,
                  .message = 2 + piece / 8,
                  .index = static_cast<std::size_t>(piece % 8),
                  .data = data},
                 {}, Time{});
  }
  accept(3, 1s, NodeId{6ULL << 32});
  EXPECT_THAT(events(), testing::EndsWith(" d9 g1-1 o2 o3 o4 o5 o6 o7 o8 o9 d3"));
}

TEST_F(InboxTest, GivesUpTheStalestLargeMessageAtTheBound) {
  for (Sequence seq = 1; seq <= 4097; ++seq) {
    const Time now{Duration{seq}};
    inbox.accept(
        {.node = source, .seq = seq, .kind = wire::PacketKind::manifest, .total_bytes = 9999},
        {now}, now);
  }
  EXPECT_EQ(events(), " g1-1");
}

}  // namespace
}  // namespace rldp
