#include <gmock/gmock.h>

#include <algorithm>
#include <random>

#include "daemon/tunnel/lan_frames.hpp"
#include "tests/daemon/tunnel_frames.hpp"

namespace rldp::daemon {
namespace {

using namespace std::chrono_literals;

bool crosses(ByteView frame, CrossingRules rules = {}) {
  const auto facts = read_packet(frame);
  return facts && rules.allow(*facts);
}

Bytes icmp6(int type) {
  return IpSample{
      .ipv6 = true, .protocol = 58, .source_port = static_cast<std::uint16_t>(type << 8)}
      .frame();
}

TEST(TunnelPackets, CarriesIpToGroupsButNotItsHousekeeping) {
  EXPECT_TRUE(crosses(IpSample{}.frame()));
  EXPECT_TRUE(crosses(IpSample{.ipv6 = true}.frame()));
  EXPECT_TRUE(crosses(IpSample{.tags = {0x88A80007, 0x81000005}}.frame()));
  EXPECT_TRUE(crosses(IpSample{.protocol = 253}.frame())) << "another's experiment";
  EXPECT_TRUE(crosses(icmp6(128))) << "echo";
  EXPECT_FALSE(crosses(IpSample{.to_group = false}.frame()));
  EXPECT_FALSE(crosses(IpSample{.protocol = 2}.frame())) << "IGMP";
  EXPECT_FALSE(crosses(IpSample{.tags = {0x81000005}, .protocol = 2}.frame())) << "tagged IGMP";
  for (const int type : {130, 131, 133, 134, 135, 143}) EXPECT_FALSE(crosses(icmp6(type))) << type;
  Bytes arp = IpSample{}.frame();
  arp[13] = 0x06;
  EXPECT_FALSE(crosses(arp));
  for (const Bytes& frame : advertisement_frames(NodeId{7}, VlanTag{0x81000005})) {
    EXPECT_TRUE(read_packet(frame));
    EXPECT_FALSE(crosses(frame, {.dhcp = true}));
  }
}

TEST(TunnelPackets, KeepsABridgedLansConfigurationToItselfUnlessAsked) {
  const Bytes discover = IpSample{.source_port = 68, .port = 67}.frame();
  for (const Bytes& frame :
       {discover, IpSample{.to_group = false, .source_port = 67, .port = 68}.frame(),
        IpSample{.tags = {0x81000005}, .port = 68}.frame(),
        IpSample{.ipv6 = true, .port = 547}.frame(), icmp6(133), icmp6(134)}) {
    EXPECT_FALSE(crosses(frame, {.bridged = true}));
    EXPECT_TRUE(crosses(frame, {.bridged = true, .dhcp = true}));
  }
  EXPECT_TRUE(crosses(discover)) << "between nodes with no bridge it crosses, as in version 0.1";
}

TEST(TunnelPackets, TellsFlowsApartAndTakesPriorityFromDscp) {
  for (const bool ipv6 : {false, true}) {
    const FlowKey flow = IpSample{.ipv6 = ipv6}.facts().flow;
    EXPECT_EQ((IpSample{.ipv6 = ipv6, .id = 9, .bytes = 5000}.facts().flow), flow);
    EXPECT_NE((IpSample{.ipv6 = ipv6, .source_port = 1}.facts().flow), flow);
    EXPECT_NE((IpSample{.ipv6 = ipv6, .port = 1}.facts().flow), flow);
    EXPECT_NE((IpSample{.ipv6 = ipv6, .tags = {0x81000005}}.facts().flow), flow);
    const auto marked = [&](std::uint8_t dscp) {
      return IpSample{.ipv6 = ipv6, .dscp = dscp}.facts().flow.marked;
    };
    EXPECT_EQ(marked(46), Priority::high);
    EXPECT_EQ(marked(34), Priority::normal);
    EXPECT_EQ(marked(8), Priority::low);
    EXPECT_EQ(marked(1), Priority::low);
  }
}

TEST(TunnelPackets, NeverPointsPastAFrameThatIsCutShortOrDamaged) {
  for (const Bytes& whole : {IpSample{.ipv6 = true, .tags = {0x81000005}, .bytes = 2000}.frame(),
                             IpSample{.bytes = 2000}.frame(), advertisement_frames({}, {})[1],
                             announcement_frame({.name = "gate"}, {})}) {
    for (std::size_t length = 0; length < whole.size(); ++length) {
      EXPECT_FALSE(read_packet(to_bytes(ByteView(whole).first(length)))) << length;
    }
    for (std::size_t bit = 0; bit < 8 * std::min<std::size_t>(whole.size(), 80); ++bit) {
      Bytes frame = whole;
      frame[bit / 8] ^= static_cast<std::uint8_t>(1 << bit % 8);
      if (const auto facts = read_packet(frame)) {
        EXPECT_LE(facts->packet_at, facts->padding_at);
        EXPECT_LE(std::max(facts->payload_at, facts->padding_at), frame.size());
      }
    }
  }
}

TEST(TunnelPackets, TopicsAndAnnouncementsReadBack) {
  const FlowPlace place{300, 70000};
  EXPECT_EQ(read_topic(to_topic(place) + "more"), TunnelTopic(place));
  const GatewayEcho echo{NodeId{5}, tunnel_epoch};
  EXPECT_EQ(read_topic(to_topic(echo)), TunnelTopic(echo));
  for (const char* unknown : {"", "\x01\x80", "\x7f later"}) {
    EXPECT_EQ(read_topic(unknown), TunnelTopic());
  }
  const Announcement announcement{NodeId{5}, tunnel_epoch, true, "odd"};
  const Bytes frame = announcement_frame(announcement, VlanTag{0x81000005});
  const PacketFacts facts = read_packet(frame).value_or(PacketFacts{});
  EXPECT_EQ(facts.purpose, PacketPurpose::announcement);
  EXPECT_EQ(read_announcement(frame, facts), announcement);
}

class TunnelFragments : public testing::Test {
 protected:
  void add(const Bytes& frame, std::uint64_t datagram = 0) {
    auto made = gatherer.add(frame, read_packet(frame).value_or(PacketFacts{}),
                             {.place = {0, datagram}}, tunnel_epoch, tunnel_epoch);
    if (made) whole.push_back(made->frames);
  }

  Counts counts;
  FragmentGatherer gatherer{10s, counts};
  std::vector<std::vector<Bytes>> whole;
};

TEST_F(TunnelFragments, ComeOutWholeAndInOrderHoweverTheyAreMixed) {
  std::vector<std::vector<Bytes>> sent;
  std::vector<Bytes> mixed;
  for (std::uint16_t id = 0; id < 20; ++id) {
    sent.push_back(IpSample{.ipv6 = id < 10, .id = id, .bytes = 30000}.frames());
    mixed.insert(mixed.end(), sent.back().begin(), sent.back().end());
  }
  std::shuffle(mixed.begin(), mixed.end(), std::mt19937(1));
  for (const Bytes& frame : mixed) add(frame);
  std::ranges::sort(sent);
  std::ranges::sort(whole);
  EXPECT_TRUE(whole == sent);
}

TEST_F(TunnelFragments, APartIsDroppedAndDoesNotSpoilALaterUseOfItsId) {
  const auto frames = IpSample{.bytes = 3000}.frames();
  add(frames[0]);
  add(frames[1], 1);
  add(frames[2], 1);
  EXPECT_TRUE(whole.empty());
  for (const Bytes& frame : frames) add(frame);
  EXPECT_EQ(whole.size(), 1U);
  gatherer.expire(tunnel_epoch + 10s);
  EXPECT_EQ(counts.tunnel_packets_incomplete, 3U);
}

TEST_F(TunnelFragments, PartsAreBounded) {
  const Bytes first = IpSample{.bytes = 3000}.frame();
  for (std::size_t i = 0; i < FragmentGatherer::max_datagrams + 5; ++i) add(first, i);
  EXPECT_EQ(counts.tunnel_packets_incomplete, 5U);
}

}  // namespace
}  // namespace rldp::daemon
