#include <gmock/gmock.h>

#include <set>
#include "protocol/base/limits.hpp"
#include "protocol/base/random.hpp"
#include "protocol/link/link.hpp"

namespace rldp {
namespace {

TEST(Key, ReadsOnlyItsOwnForm) {
  const std::string text = Key::generate().to_base64();
  EXPECT_EQ(Key::from_base64(text).value().to_base64(), text);
  EXPECT_FALSE(Key::from_base64(text.substr(4)));
  EXPECT_FALSE(Key::from_base64(text + "AAAA"));
  EXPECT_FALSE(Key::from_base64("!" + text.substr(1)));
  EXPECT_FALSE(Key::from_base64("\xe9" + text.substr(1)));
}

TEST(ReplayWindow, AgreesWithASetOfAllCounters) {
  Random random(seed_from(1));
  ReplayWindow window(1000);
  std::set<std::uint64_t> heard;
  std::uint64_t highest = 1000;
  for (int round = 0; round < 20000; ++round) {
    const std::uint64_t counter = highest + (random.chance(0.01) ? 600 : 20) - random.below(320);
    const bool fresh = counter > 1000 && counter + 256 > highest && heard.insert(counter).second;
    ASSERT_EQ(window.accept(counter), fresh) << round;
    highest = std::max(highest, counter);
  }
}

TEST(Fragments, JoinInAnyOrderButNotAcrossBodies) {
  Bytes body(wire::max_body_bytes);
  for (std::size_t index = 0; index < body.size(); ++index) body[index] = index % 251;
  const std::vector<Bytes> fragments = cut_into_fragments(body, 221);
  FragmentJoiner joiner;
  EXPECT_FALSE(joiner.add(50, fragments[0]));
  for (std::size_t index = fragments.size() - 1; index > 0; --index) {
    EXPECT_LE(fragments[index].size(), 221);
    EXPECT_FALSE(joiner.add(100 + index, fragments[index]));
  }
  EXPECT_EQ(joiner.add(100, fragments[0]), body);
}

TEST(Link, NoFrameIsShortEnoughForEthernetToPad) {
  require_sodium();
  Stats stats;
  Link sender(node_id_from(2ULL << 32), {}, 0, stats);
  Link receiver(node_id_from(0), {}, 0, stats);
  for (const bool is_hello : {true, false}) {
    for (const Duration age : {std::chrono::milliseconds(1), std::chrono::milliseconds(200)}) {
      Bytes body;
      wire::encode({.congestion = {{age}}}, body);
      std::vector<Bytes> frames;
      sender.seal_body(body, {is_hello, 0, max_mtu}, frames);
      const ByteView frame = frames.at(0);
      EXPECT_THAT(frame.size(), testing::AnyOf(46, 47));
      EXPECT_EQ(
          wire::parse_body(receiver.open(frame, Time{}).value().body).value().congestion.at(0).age,
          age);
    }
  }
}

TEST(Link, StrangersCannotCrowdOutATrustedSession) {
  require_sodium();
  Stats stats;
  Link receiver(node_id_from(0), {}, 0, stats);
  const auto frame_from = [](Link& link, bool is_hello) {
    std::vector<Bytes> frames;
    link.seal_body(as_bytes("x"), {is_hello, 0, max_mtu}, frames);
    return frames.at(0);
  };
  const NodeId trusted = node_id_from(2ULL << 32);
  Link neighbor(trusted, {}, 0, stats);
  ASSERT_TRUE(receiver.open(frame_from(neighbor, true), Time{}));
  receiver.trust(trusted);
  const Time later{Duration{1}};
  for (std::uint64_t id = 2; id < 700; ++id) {
    Link stranger(node_id_from(id << 33), {}, 0, stats);
    ASSERT_TRUE(receiver.open(frame_from(stranger, true), later));
  }
  EXPECT_TRUE(receiver.open(frame_from(neighbor, false), later));
}

}  // namespace
}  // namespace rldp
