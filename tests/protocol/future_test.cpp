#include "protocol/link/seal.hpp"
#include "protocol/wire/packet.hpp"
#include "tests/protocol/mesh.hpp"

namespace rldp::test {
namespace {

/// A node of some later version at the head of a chain: 0 - 1 - 2 - 3.
class LaterVersion : public testing::Test {
 protected:
  LaterVersion() {
    mesh.add_node({.algorithm = script.algorithm()});
    mesh.connect(0, mesh.add_chain(3));
    mesh.warm_up();
    mesh.on_event = [this](NodeIndex node, const Event& event) {
      EXPECT_FALSE(std::holds_alternative<Gap>(event));
      const auto* ordered = std::get_if<OrderedDelivery>(&event);
      if (ordered != nullptr && node == 3) in_order.push_back(ordered->message->seq);
    };
    mesh.on_frame = [this](NodeIndex from, ByteView frame) {
      if (from != 2) return;
      for (const wire::Row& row : body_of(from, frame).rows) {
        if (row.is_native()) passed_on[row.members[0].id.seq] = row;
      }
    };
  }

  wire::Body body_of(NodeIndex from, ByteView frame) {
    Bytes bytes;
    EXPECT_TRUE(unseal(wire::parse_header(frame).value(), frame,
                       sender_key(Key(), mesh.id_of(from)), bytes));
    return wire::parse_body(bytes).value();
  }

  /// Returns the packet's bytes.
  Bytes say(wire::Packet packet, const Bytes& further_options = {}) {
    packet.node = mesh.id_of(0);
    packet.seq = ++last_seq;
    packet.data = as_bytes("from the future");
    const wire::Row row{.members = {{.id = packet.id(), .options = {.further = further_options}}},
                        .relays = {short_id(mesh.id_of(1))},
                        .payload = wire::encode(packet)};
    script.say({.rows = {row}, .notes = {{wire::NoteKind{999}, {1, 2, 3}}}});
    mesh.engine(0);
    mesh.run_for(200ms);
    return row.payload;
  }

  Mesh mesh;
  Script script;
  Sequence last_seq = 0;
  /// What the second relay sent, and what the last node delivered.
  std::map<Sequence, wire::Row> passed_on;
  std::vector<Sequence> in_order;
};

TEST_F(LaterVersion, ItsOptionsAndKindsCrossTwoRelaysUnchanged) {
  const Bytes optional{40, 2, 0xAB, 0xCD};
  const Bytes needed{41, 1, 0xEF};
  say({}, optional);
  say({}, needed);
  const Bytes new_kind = say({.kind = wire::PacketKind{5}}, optional);
  const Bytes new_channel = say({.channel = Channel{9}});
  say({});

  EXPECT_EQ(passed_on.at(1).members[0].options.further, optional);
  EXPECT_EQ(passed_on.at(2).members[0].options.further, needed);
  EXPECT_EQ(passed_on.at(3).members[0].options.further, optional);
  EXPECT_EQ(passed_on.at(3).payload, new_kind);
  EXPECT_EQ(passed_on.at(4).payload, new_channel);
  EXPECT_THAT(in_order, testing::ElementsAre(1, 5));
  EXPECT_EQ(mesh.total_stats().dropped_malformed + mesh.total_stats().dropped_failed_check, 0);
}

TEST_F(LaterVersion, WhatIsNotUnderstoodIsStillMended) {
  const Bytes option{40, 1, 7};
  say({});
  mesh.drops = [](NodeIndex from, NodeIndex to, ByteView) { return from == 1 && to == 2; };
  const Bytes lost = say({.kind = wire::PacketKind{5}}, option);
  mesh.run_for(1s);
  ASSERT_FALSE(passed_on.contains(2));
  mesh.drops = nullptr;
  say({});
  mesh.run_for(3s);

  EXPECT_EQ(passed_on.at(2).payload, lost);
  EXPECT_EQ(passed_on.at(2).members[0].options.further, option);
  EXPECT_THAT(in_order, testing::ElementsAre(1, 3));
}

}  // namespace
}  // namespace rldp::test
