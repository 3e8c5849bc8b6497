#include <gtest/gtest.h>

#include "protocol/base/random.hpp"
#include "protocol/stores/comparison.hpp"
#include "protocol/stores/value_store.hpp"

namespace rldp::stores {
namespace {

using namespace std::chrono_literals;

constexpr Time present{1h};

Value value_of(std::size_t topic, Sequence seq, std::size_t bytes) {
  return std::make_shared<Message>(Message{.node = NodeId{2},
                                           .seq = seq,
                                           .source = "pi",
                                           .topic = std::to_string(topic),
                                           .data = Bytes(bytes, 0xAB),
                                           .options = {.lifetime = 10min, .latest = true},
                                           .born = present - 2s});
}

ValueStore random_store(Random& random, std::size_t topics) {
  ValueStore store(NodeId{4});
  store.advance(present);
  for (std::size_t count = random.below(2 * topics); count > 0; --count) {
    store.put(value_of(random.below(topics), 1 + random.below(3), random.below(100)));
  }
  return store;
}

TEST(ValueNotes, AnAnswerHasTheDocumentedBytes) {
  const ValueNote note{{0x11223344, 5},
                       ValueAnswer{ShortId{6}, {{KeyRange{}.part(3), 0}}, {}, {value_of(9, 7, 1)}}};
  const Bytes expected{0x11, 0x22, 0x33, 0x44, 5,    2, 0,   0, 0, 6,  // Summary, type and asker.
                       1,    0x13, 0,    0,    0,  // One verdict, and no tombstone.
                       0,    0,    0,    0,    0,    0, 0,   2, 7, 1,  // Node, number and priority.
                       0xC0, 0xCF, 0x24, 0xD0, 0x0F,                   // Lifetime and age.
                       2,    'p',  'i',  1,    '9',  1, 0xAB};
  EXPECT_EQ(encode_note(note, present), expected);
}

/// Damages a note a few times over, and gives what still parses to a copy of the store.
void try_damaged(const Bytes& bytes, ValueStore store, Random& random) {
  for (int attempt = 0; attempt < 8; ++attempt) {
    Bytes damaged = bytes;
    damaged.at(random.below(damaged.size())) = static_cast<std::uint8_t>(random.bits());
    if (random.chance(0.3)) damaged.resize(random.below(damaged.size()));
    const auto note = parse_note(damaged, {}, present);
    if (!note) continue;
    EXPECT_TRUE(parse_note(encode_note(*note, present), {}, present));
    if (const auto* query = std::get_if<ValueQuery>(&note->content)) {
      EXPECT_LE(compare(store, query->holdings, 1400).verdicts.size(), query->holdings.size());
    } else if (const auto* answer = std::get_if<ValueAnswer>(&note->content)) {
      for (const Value& value : answer->values) store.put(value);
    }
  }
}

TEST(ValueNotes, FitTheirRoomSurviveDamageAndBringAllThatIsNewer) {
  Random random(seed_from(1));
  for (int pair = 0; pair < 30; ++pair) {
    const std::size_t topics = 1 + random.below(300);
    const std::size_t room = 230 + random.below(1200);
    const ValueStore holder = random_store(random, topics);
    ValueStore asker = random_store(random, topics);
    const auto carry = [&](const ValueNote& note) {
      const Bytes bytes = encode_note(note, present);
      EXPECT_LE(bytes.size(), room);
      if (random.chance(0.2)) try_damaged(bytes, holder, random);
      return parse_note(bytes, {}, present).value().content;
    };
    for (std::deque<KeyRange> ranges{KeyRange{}}; !ranges.empty();) {
      const auto query =
          std::get<ValueQuery>(carry({{}, ValueQuery{{}, describe(asker, ranges, room)}}));
      const auto answer = std::get<ValueAnswer>(carry({{}, compare(holder, query.holdings, room)}));
      ASSERT_FALSE(answer.values.empty() && answer.verdicts.empty());
      for (const Value& value : answer.values) ASSERT_NE(asker.put(value), nullptr);
      descend(ranges, answer.verdicts);
    }
    for (const Value& value : holder.values(present)) {
      ASSERT_NE(asker.find(*value), nullptr);
      EXPECT_GE(asker.find(*value)->seq, value->seq);
    }
  }
}

}  // namespace
}  // namespace rldp::stores
