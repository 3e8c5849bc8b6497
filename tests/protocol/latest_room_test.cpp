// No node, and no false word, takes the room or the voice of another's latest values.

#include "protocol/stores/value_note.hpp"
#include "protocol/stores/value_store.hpp"
#include "tests/protocol/mesh.hpp"

namespace rldp::test {
namespace {

SendStatus set(Mesh& mesh, NodeIndex node, const std::string& topic) {
  SendStatus status{};
  while ((status = mesh.send(node, topic, Bytes(8), {.latest = true}).status) == SendStatus::busy)
    mesh.run_for(5ms);
  return status;
}

std::size_t held_of(Mesh& mesh, NodeIndex node, NodeIndex source) {
  return static_cast<std::size_t>(
      std::ranges::count_if(mesh.engine(node).current_values(mesh.now()),
                            [&](const auto& value) { return value->node == mesh.id_of(source); }));
}

TEST(LatestRoom, OneNodesLivesTakeNoRoomFromOthersNorFromItsNewest) {
  Mesh mesh;
  mesh.add_chain(2);
  mesh.warm_up();
  ASSERT_EQ(set(mesh, 1, "from the beginning"), SendStatus::accepted);
  for (std::size_t life = 0; life < 9; ++life) {
    mesh.restart(0);
    mesh.run_for(1s);
    for (int topic = 0; topic < 1000; ++topic)
      ASSERT_EQ(set(mesh, 0, std::to_string(topic)), SendStatus::accepted) << life;
    mesh.run_for(2s);
    ASSERT_EQ(set(mesh, 1, std::to_string(life)), SendStatus::accepted) << life;
  }
  mesh.run_for(5s);
  for (const NodeIndex node : {0U, 1U}) {
    EXPECT_EQ(held_of(mesh, node, 0), 1000) << node;
    EXPECT_EQ(held_of(mesh, node, 1), 10) << node;
  }
}

TEST(LatestRoom, NodesThatHaveGoneMakeRoom) {
  Mesh mesh;
  mesh.add_chain(5);
  mesh.warm_up();
  for (NodeIndex node = 1; node < 5; ++node) {
    for (std::size_t topic = 0; topic < stores::max_own_values; ++topic)
      set(mesh, node, std::to_string(topic));
  }
  mesh.run_for(3s);
  ASSERT_EQ(set(mesh, 0, "own"), SendStatus::store_full);
  mesh.stop(1);
  mesh.run_for(30s);
  EXPECT_EQ(set(mesh, 0, "own"), SendStatus::accepted);
}

TEST(LatestRoom, AFalseClaimOfAHigherNumberSilencesNoTopic) {
  for (const Sequence claimed : {Sequence{5000}, wire::max_sequence}) {
    Mesh mesh;
    Script script;
    mesh.add_chain(4);
    const NodeIndex faulty = mesh.add_node({.algorithm = script.algorithm()});
    mesh.connect(2, faulty);
    mesh.warm_up();
    set(mesh, 0, "pose");
    mesh.run_for(3s);
    const stores::ValueAnswer lie{.tombstones = {{stores::key_of(mesh.id_of(0), "pose"), claimed}}};
    script.say(
        {.notes = {{wire::NoteKind::latest, stores::encode_note({.content = lie}, mesh.now())}}});
    mesh.engine(faulty);
    mesh.run_for(3s);
    if (claimed == wire::max_sequence) EXPECT_EQ(held_of(mesh, 3, 0), 1);

    // The last node misses the next value, and goes on telling the lie.
    mesh.stop(faulty);
    mesh.disconnect(2, 3);
    set(mesh, 0, "pose");
    mesh.run_for(1min);
    mesh.connect(2, 3);
    mesh.run_for(10s);
    for (NodeIndex node = 0; node < 3; ++node) EXPECT_EQ(held_of(mesh, node, 0), 1) << node;
    set(mesh, 0, "pose");
    mesh.run_for(1s);
    EXPECT_TRUE(mesh.heard(3).delivered.contains({mesh.id_of(0), 3}));
  }
}

}  // namespace
}  // namespace rldp::test
