#include <gmock/gmock.h>

#include "protocol/base/random.hpp"
#include "protocol/coding/field.hpp"
#include "protocol/reliable/equations.hpp"

namespace rldp {
namespace {

TEST(Equations, ResolveFarMorePacketsThanThereAreColumns) {
  Random random(seed_from(1));
  reliable::Equations equations;
  const auto packet = [](Sequence seq) { return Bytes(40, static_cast<std::uint8_t>(seq)); };
  std::size_t solved_count = 0;
  for (Sequence first = 1; first < 1000; first += 3) {
    for (int rank = 0; rank < 3;) {
      std::vector<wire::Member> members;
      Bytes payload(40);
      for (Sequence seq = first; seq < first + 3; ++seq) {
        members.push_back({{StreamId{2}, seq}, {}, random.coefficient()});
        field::multiply_add(payload, packet(seq), members.back().coefficient);
      }
      rank += equations.add(members, payload, Time{}) ? 1 : 0;
    }
    for (; const auto solved = equations.poll_solved(); ++solved_count) {
      ASSERT_EQ(solved->bytes, packet(solved->id.seq));
    }
  }
  EXPECT_EQ(solved_count, 999);
}

TEST(Equations, OneRowForTwoPacketsLeavesOneToAskForUntilItExpires) {
  reliable::Equations equations;
  const std::array<wire::Member, 2> members{{{{StreamId{2}, 1}}, {{StreamId{2}, 2}}}};
  ASSERT_TRUE(equations.add(members, Bytes(8, 1), Time{}));
  EXPECT_NE(equations.has_row_for(members[0].id), equations.has_row_for(members[1].id));
  equations.expire(Time{std::chrono::seconds(4)});
  EXPECT_EQ(equations.rows_for(StreamId{2}), 0);
}

}  // namespace
}  // namespace rldp
