#include <gmock/gmock.h>

#include <sodium.h>
#include <cmath>
#include "protocol/base/limits.hpp"
#include "protocol/base/random.hpp"
#include "protocol/link/seal.hpp"
#include "protocol/wire/cursor.hpp"
#include "protocol/wire/packet.hpp"

namespace rldp {
namespace {

using namespace std::chrono_literals;

std::string hex(ByteView bytes) {
  std::string text(bytes.size() * 2 + 1, '\0');
  sodium_bin2hex(text.data(), text.size(), bytes.data(), bytes.size());
  text.pop_back();
  return text;
}

Bytes encoded(const wire::Body& body) {
  Bytes bytes;
  wire::encode(body, bytes);
  return bytes;
}

wire::Body random_body(Random& random) {
  const auto number = [&] { return 1 + (random.bits() >> (5 + random.below(59))); };
  const auto id = [&] {
    return PacketId{StreamId{static_cast<std::uint32_t>(random.below(3))}, number()};
  };
  const auto age = [&] { return Duration(std::chrono::milliseconds(random.below(100000))); };
  wire::Body body;
  wire::Row& row = body.rows.emplace_back(wire::Row{.is_repair = random.chance(0.5)});
  for (auto count = 1 + random.below(32); count > 0; --count) {
    row.members.push_back({id(), age(), random.coefficient()});
  }
  row.relays.resize(random.below(33), ShortId{8});
  row.carriers.resize(random.below(9), ShortId{6});
  row.payload.resize(random.below(1441), 5);
  wire::Nack& nack = body.nacks.emplace_back(wire::Nack{ShortId{4}, age(), StreamId{7}});
  for (Sequence last = 0; random.chance(0.9);) {
    const Sequence first = last + 1 + random.below(1000);
    last = first + random.below(1000);
    nack.ranges.push_back({first, last});
  }
  while (random.chance(0.9)) body.adverts.push_back({id(), age()});
  return body;
}

TEST(Wire, VarintsRoundTripAndRespectTheirLimit) {
  for (const std::uint64_t value : {0ULL, 127ULL, 128ULL, 16384ULL, (1ULL << 63) - 1}) {
    Bytes bytes;
    wire::Writer(bytes).varint(value);
    EXPECT_EQ(wire::Reader(bytes).varint(value), value);
    wire::Reader stricter(bytes);
    stricter.varint(value - 1);
    EXPECT_EQ(stricter.ok(), value == 0);
  }
  const Bytes endless(20, 0x80);
  wire::Reader in(endless);
  in.varint(UINT64_MAX);
  EXPECT_FALSE(in.ok());
}

TEST(Wire, BodiesRoundTripWithinTheirSizeBounds) {
  Random random(seed_from(1));
  for (int round = 0; round < 300; ++round) {
    const wire::Body body = random_body(random);
    const Bytes bytes = encoded(body);
    const wire::Body parsed = wire::parse_body(bytes).value();
    ASSERT_EQ(encoded(parsed), bytes);
    ASSERT_EQ(parsed.nacks[0].ranges, body.nacks[0].ranges);
    ASSERT_EQ(parsed.rows[0].members.back().id, body.rows[0].members.back().id);
    ASSERT_EQ(parsed.rows[0].is_repair, body.rows[0].is_repair);
    std::size_t bound = wire::size_bound(body.rows[0]) + wire::size_bound(body.nacks[0]);
    for (const wire::Advert& advert : body.adverts) bound += wire::size_bound(advert);
    ASSERT_LE(bytes.size(), bound);
    ASSERT_FALSE(wire::parse_body(ByteView(bytes).first(bytes.size() - 1)));
  }
}

TEST(Wire, AnUnknownSectionIsPassedOver) {
  Bytes bytes{0x00, 0x02, 0xAA, 0xBB};
  wire::Writer(bytes).bytes(encoded({.congestion = {{5ms}}}));
  EXPECT_EQ(wire::parse_body(bytes).value().congestion.at(0).age, 5ms);
}

TEST(Wire, ASourceLimitNeverSinksOnItsWay) {
  for (const double rate : {0.5, 1.0, 1234.5, 1e9, std::exp2(UINT16_MAX / 256.0)}) {
    const Bytes bytes = encoded({.limits = {{0, rate}}});
    const double read = wire::parse_body(bytes).value().limits.at(0).rate;
    EXPECT_GE(read, rate);
    EXPECT_LT(read, 1.01 * std::max(rate, 1.0));
  }
}

TEST(Wire, AFaintLinkStaysALink) {
  const wire::Body body{.hello = wire::Hello{.mtu = 1500, .links = {{ShortId{2}, 0.001F, 0}}}};
  const wire::HelloLink link = wire::parse_body(encoded(body)).value().hello.value().links.at(0);
  EXPECT_GT(link.quality_in, 0);
  EXPECT_EQ(link.quality_out, 0);
}

TEST(Wire, ShortCountersWidenAcrossTheirWrap) {
  EXPECT_EQ(wire::widen_counter(0x000002, 0x1FFFFFE), 0x2000002);
  EXPECT_EQ(wire::widen_counter(0xFFFFFE, 0x2000002), 0x1FFFFFE);
  EXPECT_EQ(wire::widen_counter(0x000005, 0x0000004), 0x0000005);
}

const wire::Packet example_packet{.node = NodeId{0x0102030405060708},
                                  .seq = 7,
                                  .source = "pi",
                                  .topic = "chat",
                                  .data = as_bytes("hi")};

TEST(Wire, APacketSurvivesPaddingButNoFlippedBit) {
  const Bytes bytes = wire::encode(example_packet);
  Bytes padded = bytes;
  padded.resize(200);
  const wire::Packet packet = wire::parse_packet(padded).value();
  EXPECT_EQ(as_text(packet.data), "hi");
  EXPECT_EQ(packet.encoded_bytes, bytes.size());
  for (std::size_t bit = 0; bit < bytes.size() * 8; ++bit) {
    Bytes damaged = padded;
    damaged[bit / 8] ^= 1 << bit % 8;
    EXPECT_FALSE(wire::parse_packet(damaged));
  }
}

TEST(Wire, ARowWithoutOptionsCostsNoMoreThanInTheFirstRelease) {
  const wire::Row row{.members = {{example_packet.id(), 3ms}},
                      .relays = {ShortId{0x0A0B0C0E}},
                      .payload = wire::encode(example_packet)};
  constexpr std::size_t released_bytes = 42;
  EXPECT_EQ(encoded({.rows = {row}}).size(), released_bytes);
  EXPECT_LE(encoded({.rows = {row}, .packs_rows = true}).size(),
            released_bytes - wire::least_packing_gain);
}

/// The example in docs/wire.md. A change here is a new wire version.
TEST(Wire, TheBytesOfVersionOneStayAsTheyAre) {
  require_sodium();
  const wire::Row row{.members = {{example_packet.id(), 3ms}},
                      .relays = {ShortId{0x0A0B0C0E}},
                      .payload = wire::encode(example_packet)};
  const Bytes body = encoded({.rows = {row}});
  Bytes frame;
  seal({.sender = example_packet.node, .counter = 9}, body, sender_key(Key(), example_packet.node),
       frame);
  EXPECT_EQ(hex(body),
            "2028010e010203040301010a0b0c0e00"
            "a681981f001a0102030405060708000702706904636861746869");
  EXPECT_EQ(hex(frame),
            "1001020304000009"
            "06ade43a1779bd102e69adb5a9bfeace1511ae4979afd059d1b42f8cd3b026760ce410a8e7c6e16a2da6"
            "f06cd64f58bc1db0b629ce19183b54a7");
  EXPECT_EQ(static_cast<int>(hint_of(Key())), 0x7B49);

  const wire::Body others{
      .hello = wire::Hello{true,
                           wire::Challenge{1},
                           1500,
                           {wire::KeyHint{2}},
                           "pi",
                           {{ShortId{4}, 1, 0.2F}},
                           {{ShortId{4}, wire::Challenge{5}}},
                           wire::Mode::paper},
      .generation_rows =
          {{{2, GenerationId{3}}, StreamId{4}, {ShortId{6}}, {{StreamId{4}, 9}}, {0xEE}}},
      .nacks = {{ShortId{4}, 200ms, StreamId{6}, {{3, 4}, {9, 9}}}},
      .adverts = {{{StreamId{6}, 5}, 1ms}, {{StreamId{6}, 8}, 0ms}},
      .congestion = {{2ms}}};
  EXPECT_EQ(hex(encoded(others)),
            "101c"
            "21"
            "00000001"
            "05dc"
            "010002"
            "027069"
            "0100000004f3"
            "010000000400000005"
            "4015"
            "02"
            "00000003"
            "00000004"
            "0100000006"
            "010000000409"
            "ee"
            "500f"
            "00000004"
            "c801"
            "00000006"
            "02"
            "0201"
            "0400"
            "6008"
            "0a00000006"
            "01"
            "07"
            "00"
            "7001"
            "02");
}

}  // namespace
}  // namespace rldp
