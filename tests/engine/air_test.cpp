#include <gmock/gmock.h>

#include "protocol/air/body_needs.hpp"
#include "protocol/air/radio_note.hpp"

namespace rldp {
namespace {

using namespace std::chrono_literals;

TEST(RadioNote, ComesBackAsItWasWrittenAndNotAtAllWhenCutShort) {
  const Probe probe{.mode = wire::Mode::reliable,
                    .tries_rates = true,
                    .volley = 200,
                    .count = 7,
                    .link_rate = to_link_rate(54e6),
                    .rate_in_use = to_link_rate(12e6),
                    .interval = 1500ms,
                    .islands = {{{ShortId{0x12345678}, 2s, true}, {ShortId{6}, 250ms}}},
                    .heard = std::vector<ListedLinkRate>{{0xabcd, 48}, {1, 12}}};
  for (const RadioNote& written :
       {RadioNote(probe), RadioNote(TimingQuery{ShortId{4}, 9}),
        RadioNote(TimingAnswer{ShortId{4}, 9, 30ms}), RadioNote(Selective{})}) {
    wire::Note note = to_note(written);
    const RadioNote read = parse_radio_note(note).value();
    EXPECT_EQ(read.index(), written.index());
    EXPECT_EQ(to_note(read).bytes, note.bytes);
    while (!note.bytes.empty()) {
      note.bytes.pop_back();
      EXPECT_FALSE(parse_radio_note(note)) << note.bytes.size();
    }
  }
  EXPECT_FALSE(parse_radio_note({wire::NoteKind::radio, {99, 1, 2, 3}}));
}

std::shared_ptr<const Parcel> parcel_at(std::uint64_t position, Priority priority,
                                        Parcel::Kind kind = Parcel::Kind::data) {
  return std::make_shared<Parcel>(Parcel{.kind = kind,
                                         .priority = priority,
                                         .stale_at = Time{1s},
                                         .position = position,
                                         .frames = {{}}});
}

TEST(Backlog, GivesTheNewestHelloFirstAndDropsTheLeastUrgentWhenFull) {
  Backlog backlog;
  backlog.push(parcel_at(0, Priority::high, Parcel::Kind::hello));
  backlog.push(parcel_at(1, Priority::high));
  for (std::uint64_t position = 2; position < 300; ++position) {
    backlog.push(parcel_at(position, Priority::low));
  }
  backlog.push(parcel_at(300, Priority::high, Parcel::Kind::hello));
  EXPECT_EQ(backlog.size(), 256);
  for (const std::uint64_t position : {300, 1, 46}) EXPECT_EQ(backlog.pop()->position, position);
  backlog.expire(Time{2s});
  EXPECT_TRUE(backlog.empty());
}

TEST(BodyNeeds, NacksAreCutToTheirOldestPackets) {
  wire::Body body{.nacks = {{.ranges = {{1, 2}, {5, 9}, {20, 30}}}}};
  cut_nacks(body, 4);
  EXPECT_THAT(body.nacks.at(0).ranges,
              testing::ElementsAre(wire::SequenceRange{1, 2}, wire::SequenceRange{5, 6}));
}

}  // namespace
}  // namespace rldp
