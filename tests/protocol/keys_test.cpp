#include <set>
#include "emulation/media/trial/addresses.hpp"
#include "protocol/wire/header.hpp"
#include "tests/protocol/mesh.hpp"

namespace rldp::test {
namespace {

TEST(Keys, ANodeUnderAnotherKeyIsCountedAndNothingElse) {
  for (const auto& other_keys : {std::vector<Key>{Key::generate()}, std::vector<Key>{}}) {
    Mesh mesh;
    mesh.add_node({.keys = {Key::generate()}});
    mesh.add_node({.keys = other_keys});
    mesh.connect(0, 1);
    mesh.post_many(1, 5, 1s);
    EXPECT_EQ(mesh.count(0), 0);
    EXPECT_THAT(mesh.engine(0).neighbors(mesh.now()), testing::IsEmpty());
    // Once in 65,536 pairs two keys have the same hint, and the frames count as damaged.
    EXPECT_GE(mesh.stats(0).dropped_other_key + mesh.stats(0).dropped_damaged, 5);
  }
}

/// Every frame that node 1 sends, with when and how, and how busy it finds the air.
std::vector<std::tuple<Time, Bytes, bool, double>> radio_trace(bool is_disturbed) {
  Mesh mesh;
  mesh.config.keys = {Key{}};
  mesh.add_chain(3, {.top_rate = 1e6});
  for (NodeIndex node = 0; node < 3; ++node)
    mesh.set_interface(node,
                       {.rate = 1e6, .hidden_queue = 64, .is_radio = true, .unicast_rate = 54e6});
  Bytes forged;
  std::vector<std::tuple<Time, Bytes, bool, double>> trace;
  mesh.on_transmission = [&](const lab::Transmission& sent) {
    if (sent.from.node == 0 && forged.empty()) forged = to_bytes(sent.frame.bytes);
    if (sent.from.node == 1)
      trace.emplace_back(sent.start, to_bytes(sent.frame.bytes), sent.frame.to.has_value(), 0);
  };
  mesh.warm_up();
  // A neighbour's header, and a body that no key has sealed. Two in a row look like a trial.
  forged.resize(wire::long_header_bytes);
  forged.resize(400);
  for (int step = 0; step < 200; ++step) {
    for (int twice = 0; twice < 2 && is_disturbed; ++twice)
      mesh.engine(1).handle_frame(forged, {0, lab::link_address(0, 0)}, mesh.now());
    mesh.post_many(1, 1, 30ms, 1000);
    trace.emplace_back(mesh.now(), Bytes{}, false,
                       mesh.engine(1).interfaces(mesh.now())[0].air_busy);
  }
  EXPECT_EQ(mesh.stats(1).dropped_damaged, is_disturbed ? 400 : 0);
  return trace;
}

TEST(Keys, FramesWithoutTheKeyChangeNoFrameThatANodeSends) {
  EXPECT_TRUE(radio_trace(true) == radio_trace(false));
}

TEST_P(EveryMode, ChangesItsKeyWithoutLosingAMessage) {
  const Key old_key = Key::generate();
  const Key new_key = Key::generate();
  Mesh mesh(GetParam());
  mesh.config.keys = {old_key};
  mesh.add_chain(4);
  mesh.warm_up();
  for (const auto& keys : {std::vector{new_key, old_key}, std::vector{new_key}}) {
    for (const NodeIndex node : {2, 0, 3, 1}) {
      mesh.engine(node).set_keys(keys);
      mesh.post_many(0, 10, 50ms);
      mesh.post_many(3, 10, 50ms);
    }
  }
  EXPECT_TRUE(mesh.all_arrived());

  mesh.connect(3, mesh.add_node(mesh.config));
  mesh.warm_up();
  EXPECT_FALSE(mesh.neighbor(3, 4));
}

TEST(Keys, ANodeThatStillHasOnlyTheOldKeyCanJoinMidway) {
  const Key old_key = Key::generate();
  Mesh mesh;
  mesh.config.keys = {Key::generate(), old_key};
  mesh.add_chain(2);
  mesh.warm_up();
  mesh.connect(1, mesh.add_node({.keys = {old_key}}));
  mesh.run_for(2s);
  mesh.post(0);
  mesh.post(2);
  EXPECT_TRUE(mesh.all_arrive_within(1s));
}

TEST(Keys, NoTextIsReadableOnTheAirAndNoHeaderComesTwice) {
  Mesh mesh;
  mesh.config = {.name = "secret-name", .keys = {Key::generate()}};
  mesh.add_chain(2);
  std::set<std::pair<NodeId, std::uint64_t>> nonces;
  mesh.on_frame = [&](NodeIndex from, ByteView frame) {
    EXPECT_EQ(as_text(frame).find("secret"), std::string_view::npos);
    EXPECT_TRUE(nonces.emplace(mesh.id_of(from), wire::parse_header(frame).value().counter).second);
  };
  for (int life = 0; life < 5; ++life) {
    mesh.send(0, "secret-topic", as_bytes("secret-text"));
    mesh.run_for(2s);
    mesh.restart(0);
  }
  EXPECT_EQ(mesh.count(1), 5);
}

}  // namespace
}  // namespace rldp::test
