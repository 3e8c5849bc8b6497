#include <sodium.h>
#include <fstream>

#include "protocol/coding/field.hpp"
#include "protocol/wire/packet.hpp"
#include "tests/protocol/mesh.hpp"

namespace rldp::test {
namespace {

/// The blocks of bytes under the wire format's last heading, where ";" begins a remark.
std::vector<Bytes> bytes_in_the_manual() {
  std::ifstream page(RLDP_SOURCE_DIR "/docs/wire.md");
  std::string line;
  while (std::getline(page, line) && line != "## A worked example") continue;
  std::vector<Bytes> blocks;
  for (bool is_in_block = false; std::getline(page, line);) {
    if (line.starts_with("```")) {
      is_in_block = !is_in_block;
      if (is_in_block) blocks.emplace_back();
    } else if (is_in_block) {
      line = line.substr(0, line.find(';'));
      Bytes bytes(line.size());
      std::size_t length = 0;
      EXPECT_EQ(sodium_hex2bin(bytes.data(), bytes.size(), line.data(), line.size(), " ", &length,
                               nullptr),
                0)
          << line;
      blocks.back().insert(blocks.back().end(), bytes.begin(), bytes.begin() + length);
    }
  }
  return blocks;
}

Bytes bytes_of(const wire::Body& body) {
  Bytes bytes;
  wire::encode(body, bytes);
  return bytes;
}

wire::Packet chat(Sequence seq, std::string_view text) {
  return {.node = NodeId{0x0102030405060708},
          .seq = seq,
          .source = "pi",
          .topic = "chat",
          .data = as_bytes(text)};
}

TEST(WorkedExample, HasTheBytesThatNodesWrite) {
  const wire::Packet first = chat(1, "hi");
  const wire::Packet second = chat(2, "bye");
  const wire::Options options{.message = {.lifetime = 5s}};
  const wire::Row native{.members = {{second.id(), 3ms, 1, options}},
                         .relays = {ShortId{0x0A0B0C0E}},
                         .payload = wire::encode(second)};
  const wire::Nack nack{short_id(first.node), 40s, first.id().stream, {{1, 1}}};
  wire::Row repair{.is_repair = true,
                   .members = {{first.id(), 140ms, 2}, {second.id(), 40ms, 3, options}},
                   .payload = Bytes(native.payload.size())};
  field::multiply_add(repair.payload, wire::encode(first), 2);
  field::multiply_add(repair.payload, native.payload, 3);

  EXPECT_THAT(bytes_in_the_manual(),
              testing::ElementsAre(bytes_of({.rows = {native}, .packs_rows = true}), native.payload,
                                   bytes_of({.nacks = {nack}}), bytes_of({.rows = {repair}}),
                                   wire::encode(first)));
}

TEST(WorkedExample, MendsARealNode) {
  const std::vector<Bytes> blocks = bytes_in_the_manual();
  Mesh mesh;
  Script script;
  mesh.add_node({.algorithm = script.algorithm()});
  mesh.connect(0, mesh.add_node());
  mesh.warm_up();
  std::vector<std::string> in_order;
  mesh.on_event = [&](NodeIndex, const Event& event) {
    if (const auto* ordered = std::get_if<OrderedDelivery>(&event))
      in_order.emplace_back(as_text(ordered->message->data));
  };
  const auto say = [&](const Bytes& body) {
    script.say(wire::parse_body(body).value());
    mesh.engine(0);
    mesh.run_for(100ms);
  };
  say(blocks.at(0));
  EXPECT_THAT(in_order, testing::IsEmpty());
  EXPECT_GT(mesh.stats(1).requests_sent, 0);
  say(blocks.at(3));
  EXPECT_THAT(in_order, testing::ElementsAre("hi", "bye"));
}

}  // namespace
}  // namespace rldp::test
