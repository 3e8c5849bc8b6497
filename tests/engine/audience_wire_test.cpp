#include <gmock/gmock.h>

#include "protocol/base/random.hpp"
#include "protocol/reliable/mark_book.hpp"
#include "protocol/wire/body.hpp"
#include "protocol/wire/packet.hpp"

namespace rldp {
namespace {

using namespace std::chrono_literals;

TEST(Envelopes, AreMessagesOfTheControlChannelAndComeBackAsTheyWent) {
  const wire::Packet sent{.node = NodeId{8},
                          .seq = 3,
                          .source = "pi",
                          .topic = "cmd",
                          .data = as_bytes("stop"),
                          .to = {addressee_of("robot3")},
                          .wants_receipts = true};
  const Bytes bytes = wire::encode(sent);
  EXPECT_EQ(wire::split_packet(bytes).value().type, static_cast<std::uint8_t>(Channel::control));
  const wire::Packet parsed = wire::parse_packet(bytes).value();
  EXPECT_EQ(parsed.channel, Channel::application);
  EXPECT_EQ(parsed.topic, "cmd");
  EXPECT_EQ(as_text(parsed.data), "stop");
  EXPECT_EQ(parsed.to, sent.to);
  EXPECT_TRUE(parsed.wants_receipts);
}

// The plain reference is the list of all that was sent.
TEST(Marks, FitTheirBoundAndNeverRuleOutALivePacketForAnyKey) {
  struct Sent {
    AudienceKey key;
    Time expires;
  };
  Random random(seed_from(1));
  reliable::MarkBook book;
  std::vector<Sent> stream;
  for (Time now; stream.size() < 600; now += random.up_to(100ms)) {
    const std::size_t choice = random.below(stream.size() < 300 ? 4 : 20);
    const Sent sent{choice == 0 ? everyone_key : topic_key(std::to_string(choice)),
                    random.chance(0.5) ? never : now + 1ms + random.up_to(3s)};
    const Sequence seq = stream.size() + 1;
    const Bytes bytes = wire::encode_marks(book.add(seq, {&sent.key, 1}, sent.expires, now));
    ASSERT_LE(bytes.size(), wire::max_marks_bytes);
    wire::Reader in(bytes);
    const wire::Marks marks = wire::read_marks(in);
    stream.push_back(sent);
    for (Sequence earlier = 1; earlier <= seq && !marks.empty(); ++earlier) {
      const Sent& other = stream[earlier - 1];
      const auto has = [&](AudienceKey key) { return key == other.key || key == everyone_key; };
      ASSERT_TRUE(earlier == seq
                      ? wire::is_for(marks, has)
                      : other.expires <= now || earlier <= wire::last_before(marks, seq, 0s, has))
          << earlier << " of " << seq;
    }
  }
}

}  // namespace
}  // namespace rldp
