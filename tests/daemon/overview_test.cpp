#include <gmock/gmock.h>

#include "daemon/api/overview_reports.hpp"
#include "daemon/overview/faults.hpp"
#include "daemon/overview/known_nodes.hpp"

namespace rldp::daemon {
namespace {

using namespace std::chrono_literals;
using testing::ElementsAre;
using testing::StartsWith;

constexpr Time overview_start{1h};

NetworkMember member(std::uint64_t id, std::string name, Duration heard, bool is_reachable = true,
                     Faults faults = 0) {
  return {{NodeId{id}, std::move(name), "0.3.0", faults}, is_reachable, overview_start + heard};
}

std::vector<std::string> states_in(const KnownNodes& nodes) {
  std::vector<std::string> states;
  for (const KnownNode& known : nodes.list())
    states.push_back(known.description.name + (known.is_reachable ? "" : " gone"));
  return states;
}

TEST(KnownNodes, ARestartReplacesAnEarlierLifeAndACloneDoesNot) {
  KnownNodes nodes("base", {NodeId{9}}, {}, overview_start);
  nodes.take_members({member(1, "a", 0s), member(2, "b", 0s), member(9, "base", 0s)}, true,
                     overview_start);
  nodes.take_members({member(1, "a", 60s), member(2, "b", 60s), member(3, "b", 60s)}, true,
                     overview_start + 60s);
  nodes.take_members({member(1, "a", 95s, false), member(4, "a", 120s), member(2, "b", 95s, false),
                      member(3, "b", 120s)},
                     true, overview_start + 120s);
  EXPECT_THAT(states_in(nodes), ElementsAre("a", "b gone", "b"));
}

TEST(KnownNodes, OnlyANodeThatHasGoneIsForgottenAndItStaysSo) {
  KnownNodes nodes("base", {}, {}, overview_start);
  nodes.take_members({member(1, "a", 0s), member(2, "b", 0s)}, true, overview_start);
  const std::vector later{member(1, "a", 30s), member(2, "b", 0s, false)};
  nodes.take_members(later, true, overview_start + 30s);
  EXPECT_EQ(nodes.forget("a"), KnownNodes::Forgetting::reachable);
  EXPECT_EQ(nodes.forget("c"), KnownNodes::Forgetting::unknown);
  EXPECT_EQ(nodes.forget(to_string(NodeId{2})), KnownNodes::Forgetting::done);
  nodes.take_members(later, true, overview_start + 32s);
  EXPECT_THAT(states_in(nodes), ElementsAre("a"));
}

TEST(KnownNodes, APingStandsInBesideOlderNodesUntilTheNext) {
  KnownNodes nodes("base", {}, {}, overview_start);
  nodes.take_answers({{NodeId{1}, {"a"}}, {NodeId{2}, {"b"}}}, {}, overview_start);
  nodes.take_members({}, false, overview_start + 10min);
  EXPECT_THAT(states_in(nodes), ElementsAre("a", "b"));
  nodes.take_answers({{NodeId{1}, {"a"}}}, {}, overview_start + 11min);
  EXPECT_THAT(states_in(nodes), ElementsAre("a", "b gone"));
}

TEST(KnownNodes, TheLongestGoneGivesWayAtTheBound) {
  KnownNodes nodes("base", {}, {}, overview_start);
  for (std::uint64_t id = 1; id <= KnownNodes::max_nodes + 1; ++id) {
    const Duration at = std::chrono::seconds(id);
    nodes.take_members({member(id, std::to_string(id), at)}, true, overview_start + at);
  }
  EXPECT_EQ(nodes.list().size(), KnownNodes::max_nodes);
  EXPECT_EQ(nodes.forget("1"), KnownNodes::Forgetting::unknown);
  EXPECT_EQ(nodes.forget("2"), KnownNodes::Forgetting::done);
}

TEST(KnownNodes, WarningsNameThoseThatHaveGoneAndTheFaultsOfTheRest) {
  const Faults key = bit_of(Fault::other_key);
  EXPECT_THAT(warnings_about({{.description = {{}, "a", "", key}},
                              {.description = {{}, "b", "", key}, .is_reachable = true},
                              {.description = {{}, "c", "", 1U << 20}, .is_reachable = true}}),
              ElementsAre(StartsWith("out of reach: a;"),
                          StartsWith("reported by b: a node in range has another key;"),
                          StartsWith("reported by c: its status has a warning;")));
}

class Traffic : public testing::Test {
 protected:
  static constexpr NodeId robot{std::uint64_t{2} << 32};

  static wire::Row native(const wire::Packet& packet) {
    return {.members = {{packet.id()}}, .payload = wire::encode(packet)};
  }

  wire::Packet packet(std::string_view topic) {
    return {.node = robot, .seq = ++seq_, .source = "robot", .topic = topic, .data = data_};
  }

  void hear(const wire::Body& body, std::size_t bytes) {
    meter_.count({body, bytes, Duration{bytes}, overview_start});
  }

  /// Each row's topic or kind, with all of its bytes.
  std::vector<std::pair<std::string, double>> totals(Duration later = 1s) const {
    std::vector<std::pair<std::string, double>> each;
    for (const TrafficRow& row : meter_.rows(overview_start + later)) {
      each.emplace_back(row.user.topic.empty() ? to_string(row.user.kind) : row.user.topic,
                        row.bytes_per_s * to_seconds(TrafficMeter::window));
    }
    return each;
  }

  TrafficMeter meter_;
  Bytes data_ = Bytes(100);
  Sequence seq_ = 0;
};

TEST_F(Traffic, RepairsAndPiecesCountForTheirTopicsUntilTheWindowHasPassed) {
  wire::Packet manifest = packet("map");
  manifest.kind = wire::PacketKind::manifest;
  const wire::Packet chat = packet("chat");
  const wire::Packet piece{
      .node = robot, .seq = 1, .kind = wire::PacketKind::piece, .message = manifest.seq};
  hear({.rows = {native(manifest)}}, 100);
  hear({.rows = {native(chat)}}, 200);
  hear({.rows = {native(piece)}}, 1000);
  hear({.rows = {{.members = {{piece.id()}, {chat.id()}}, .payload = data_}}}, 600);
  hear({.hello = wire::Hello{}}, 70);
  hear({.nacks = {{}}}, 50);
  using testing::Pair;
  EXPECT_THAT(totals(), ElementsAre(Pair("map", 1400), Pair("chat", 500), Pair("hellos", 70),
                                    Pair("mending", 50)));
  EXPECT_THAT(totals(TrafficMeter::window + 1s), testing::IsEmpty());
}

TEST_F(Traffic, ATopicForEachMessageHidesNoHeavyOneAndLosesNoByte) {
  for (int i = 0; i < 2000; ++i) {
    hear({.rows = {native(packet("one of many " + std::to_string(i)))}}, 100);
    if (i >= 1000 && i % 10 == 0) hear({.rows = {native(packet("video"))}}, 1000);
  }
  const auto rows = totals();
  EXPECT_LE(rows.size(), TrafficMeter::max_users);
  EXPECT_THAT(rows, testing::Contains(testing::Pair("video", 100'000)));
  double all = 0;
  for (const auto& [name, bytes] : rows) all += bytes;
  EXPECT_NEAR(all, 300'000, 1);
}

}  // namespace
}  // namespace rldp::daemon
