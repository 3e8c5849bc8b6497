#include "protocol/roster/roster_note.hpp"
#include "tests/protocol/mesh.hpp"
#include "tests/protocol/outdated.hpp"

namespace rldp::test {
namespace {

using testing::ElementsAre;
using testing::IsEmpty;

std::vector<std::string> members_of(Mesh& mesh, NodeIndex node, bool reachable) {
  std::vector<std::string> names;
  for (const NetworkMember& member : mesh.engine(node).members(mesh.now())) {
    if (member.is_reachable == reachable) names.push_back(member.description.name);
  }
  std::ranges::sort(names);
  return names;
}

NetworkMember member_named(Mesh& mesh, NodeIndex node, const std::string& name) {
  for (const NetworkMember& member : mesh.engine(node).members(mesh.now())) {
    if (member.description.name == name) return member;
  }
  return {};
}

void lay_grid(Mesh& mesh, std::size_t side, const lab::LinkModel& link = {}) {
  for (NodeIndex node = 0; node < side * side; ++node) {
    mesh.add_node(mesh.config);
    if (node % side > 0) mesh.connect(node, node - 1, link);
    if (node >= side) mesh.connect(node, node - side, link);
  }
}

/// Runs for this long, and fails if the node ever takes another than these for gone.
void run_watching(Mesh& mesh, NodeIndex node, Duration time,
                  const std::vector<std::string>& leaving) {
  for (const Time end = mesh.now() + time; mesh.now() < end; mesh.run_for(1s))
    ASSERT_THAT(members_of(mesh, node, false), testing::IsSubsetOf(leaving));
}

TEST(Roster, EveryNodeOfAHundredKnowsAllAndMissesOneThatStopsWithin45Seconds) {
  for (const double loss : {0.0, 0.3}) {
    Mesh mesh;
    lay_grid(mesh, 10, {.loss = loss});
    run_watching(mesh, 0, 60s, {});
    EXPECT_EQ(members_of(mesh, 0, true).size(), 99U) << loss;
    mesh.stop(99);
    run_watching(mesh, 0, 45s, {"99"});
    for (NodeIndex node = 0; node < 99; ++node) {
      ASSERT_THAT(members_of(mesh, node, false), ElementsAre("99")) << node << " at " << loss;
      ASSERT_EQ(members_of(mesh, node, true).size(), 98U) << node << " at " << loss;
    }
    EXPECT_NEAR(to_seconds(mesh.now() - member_named(mesh, 0, "99").last_heard), 45, 10);
  }
}

TEST(Roster, NodesThatDriveOffTogetherAreAllMissedAndComeBack) {
  for (std::uint64_t seed = 1; seed <= 8; ++seed) {
    Mesh mesh("reliable", seed);
    mesh.add_chain(10, {.loss = 0.2});
    mesh.run_for(30s);
    mesh.disconnect(4, 5);
    run_watching(mesh, 0, 45s, {"5", "6", "7", "8", "9"});
    EXPECT_THAT(members_of(mesh, 0, true), ElementsAre("1", "2", "3", "4"));
    EXPECT_THAT(members_of(mesh, 9, true), ElementsAre("5", "6", "7", "8"));
    mesh.run_for(120s);
    mesh.connect(0, 9, {.loss = 0.2});
    mesh.run_for(30s);
    EXPECT_EQ(members_of(mesh, 4, true).size(), 9U);
    EXPECT_EQ(members_of(mesh, 5, true).size(), 9U);
  }
}

TEST(Roster, ABrokenLinkLosesNoNodeThatHasAnotherWay) {
  Mesh mesh;
  mesh.add_chain(12, {.loss = 0.2});
  mesh.connect(0, 11, {.loss = 0.2});
  mesh.run_for(30s);
  mesh.disconnect(0, 1);
  run_watching(mesh, 0, 90s, {});
  EXPECT_EQ(members_of(mesh, 0, true).size(), 11U);
}

TEST(Roster, ANodeThatIsHeardButHasGoneDeafIsMissed) {
  Mesh mesh;
  mesh.add_chain(3);
  mesh.run_for(10s);
  mesh.cut_link(1, 2);
  mesh.run_for(45s);
  EXPECT_THAT(members_of(mesh, 0, false), ElementsAre("2"));
}

TEST(Roster, FaultsReachFarNodesAndNodesThatStartLaterAndClear) {
  Mesh mesh;
  mesh.config.name = std::string(max_name_bytes, 'x');
  mesh.add_node(mesh.config);
  mesh.config.name.clear();
  mesh.connect(0, mesh.add_chain(5, {.loss = 0.2}));
  const std::string name(max_name_bytes, 'x');
  mesh.run_for(20s);
  mesh.engine(0).set_faults(0x101, mesh.now());
  mesh.run_for(20s);
  EXPECT_EQ(member_named(mesh, 5, name).description.faults, 0x101U);
  mesh.restart(5);
  mesh.run_for(15s);
  EXPECT_EQ(member_named(mesh, 5, name).description.faults, 0x101U);
  mesh.engine(0).set_faults(0, mesh.now());
  mesh.run_for(20s);
  EXPECT_TRUE(member_named(mesh, 5, name).is_reachable);
  EXPECT_EQ(member_named(mesh, 5, name).description.faults, 0U);
}

TEST(Roster, NeighboursAnswerForAnEarlierVersion) {
  Mesh mesh;
  mesh.add_chain(3);
  mesh.connect(2, mesh.add_node(outdated(mesh.config)));
  mesh.run_for(15s);
  EXPECT_EQ(member_named(mesh, 0, "3").description.version, "0.1.0");
  mesh.stop(1);
  run_watching(mesh, 2, 45s, {"0", "1"});
  mesh.stop(3);
  mesh.run_for(45s);
  EXPECT_THAT(members_of(mesh, 2, true), IsEmpty());
}

/// `reliable` whose hellos say nothing of the roll, so that none is ever called to a neighbour.
class Rollless : public reliable::Reliable {
 public:
  using Reliable::Reliable;

  void extend_hello(wire::Body& body, std::size_t room, Time now) override {
    Reliable::extend_hello(body, room, now);
    body.notes.clear();
  }
};

TEST(Roster, AQuietHundredPaysUnderAFifthMoreForItsHellosThoughANodeLeaves) {
  const auto seconds_of_air = [](AlgorithmFactory algorithm) {
    Mesh mesh;
    mesh.config.algorithm = std::move(algorithm);
    lay_grid(mesh, 10, {.loss = 0.02});
    mesh.run_for(60s);
    Duration air{};
    mesh.on_frame = [&](NodeIndex, ByteView frame) {
      air += access_time(Contention::long_slots) + airtime(frame.size(), 2e6);
    };
    mesh.stop(55);
    mesh.run_for(300s);
    return to_seconds(air);
  };
  const double ratio = seconds_of_air({}) / seconds_of_air([](const Context& context) {
                         return std::make_unique<Rollless>(context);
                       });
  RecordProperty("ratio", std::to_string(ratio));
  EXPECT_GT(ratio, 1);
  EXPECT_LT(ratio, 1.2);
}

TEST(Roster, AFaultyNodeFillsNoMoreThanTheTableAndCannotRenameOthers) {
  Mesh mesh;
  mesh.add_chain(2);
  Script script;
  mesh.connect(1, mesh.add_node({.algorithm = script.algorithm()}));
  mesh.run_for(10s);
  const auto say = [&](const roster::RosterNote& note) {
    script.say({.notes = {{wire::NoteKind::roster, encode_note(note)}}});
    mesh.engine(2);
    mesh.run_for(50ms);
  };
  say({.descriptions = {{{mesh.id_of(1), "false"}, 100}}});
  for (std::uint64_t batch = 0; batch < 60; ++batch) {
    roster::RosterNote note;
    for (std::uint64_t i = 1; i <= 50; ++i)
      note.descriptions.push_back({{NodeId{(50 * batch + i) << 33}, "ghost"}});
    say(note);
  }
  EXPECT_EQ(mesh.engine(1).members(mesh.now()).size(), max_members - 1);
  mesh.stop(2);
  mesh.run_for(60s);
  EXPECT_THAT(members_of(mesh, 0, true), ElementsAre("1"));
}

}  // namespace
}  // namespace rldp::test
