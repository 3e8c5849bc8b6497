#include <gmock/gmock.h>

#include <deque>

#include "daemon/tunnel/explanation.hpp"
#include "tests/daemon/tunnel_frames.hpp"

namespace rldp::daemon {
namespace {

using namespace std::chrono_literals;

/// Forwarders on LANs. Their engines only number the messages, which the test carries in 20 ms.
class TunnelForwarders : public testing::Test {
 protected:
  struct Site {
    Site(TunnelForwarders& world, int on_lan, ForwarderConfig config)
        : lan(on_lan),
          engine({.name = config.name, .seed = seed_from(1, world.sites.size())}, world.now),
          forwarder(std::move(config), engine, counts, [this, &world](ByteView frame) {
            world.on_wires.push_back({lan, this, to_bytes(frame)});
            return true;
          }) {}

    int lan;
    /// Sites hear each other through the mesh if they are in the same part of it.
    int part = 0;
    bool running = true;
    Counts counts;
    Engine engine;
    FrameForwarder forwarder;
  };
  struct OnWire {
    int lan = 0;
    const Site* sender = nullptr;
    Bytes frame;
  };
  struct InAir {
    int part = 0;
    Time due;
    std::shared_ptr<const Message> message;
  };

  Site& add(int lan, bool bridged = true, std::optional<Duration> lifetime = {}) {
    ForwarderConfig config{"site" + std::to_string(sites.size()), lifetime};
    Site& site = sites.emplace_back(*this, lan, std::move(config));
    if (bridged) site.forwarder.join_lan(now);
    return site;
  }

  void run(Duration span) {
    for (const Time end = now + span; now < end; now += 10ms) {
      for (const OnWire& each : std::exchange(on_wires, {})) spread(each);
      for (; !in_air.empty() && in_air.front().due <= now; in_air.pop_front()) {
        for (Site& site : sites) {
          if (site.running && site.part == in_air.front().part) {
            site.forwarder.handle_event(Delivery{in_air.front().message}, now);
            site.forwarder.handle_event(OrderedDelivery{in_air.front().message}, now);
          }
        }
      }
      for (Site& site : sites) {
        if (site.running) take_turn(site);
      }
    }
  }

  void spread(const OnWire& each) {
    const PacketFacts facts = read_packet(each.frame).value_or(PacketFacts{});
    if (tagged_only && facts.flow.endpoints.vlans[0] == VlanTag{}) return;
    if (facts.purpose == PacketPurpose::data) ++copies[each.lan];
    for (Site& site : sites) {
      if (site.running && site.lan == each.lan && &site != each.sender) {
        site.forwarder.handle_frame(each.frame, now);
      }
    }
  }

  void take_turn(Site& site) {
    site.engine.handle_time(now);
    while (site.forwarder.offer(now)) continue;
    EXPECT_GT(site.forwarder.deadline(), now) << "the daemon would spin";
    while (site.engine.poll_frame(now)) continue;
    while (const auto event = site.engine.poll_event()) {
      if (const auto* own = std::get_if<Delivery>(&*event)) {
        in_air.push_back({site.part, now + 20ms, own->message});
      }
    }
  }

  /// How often a datagram from a host on that LAN is seen on LANs 0 and 1.
  std::pair<int, int> seen(int lan, IpSample sample = {}) {
    copies.clear();
    sample.id = ++last_id;
    on_wires.push_back({lan, nullptr, sample.frame()});
    run(600ms);
    return {copies[0], copies[1]};
  }

  void expect_one_copy_each_way(const IpSample& sample = {}) {
    EXPECT_EQ(seen(0, sample), std::pair(1, 1));
    EXPECT_EQ(seen(1, sample), std::pair(1, 1));
  }

  TunnelReport report(const Site& site) const {
    return explain("rldp0", {.mtu = 1500, .bridge_index = 1, .bridge = "br0"}, site.forwarder, now);
  }

  Time now = tunnel_epoch;
  std::deque<Site> sites;
  std::vector<OnWire> on_wires;
  std::deque<InAir> in_air;
  std::map<int, int> copies;
  bool tagged_only = false;
  std::uint16_t last_id = 0;
};

TEST_F(TunnelForwarders, OneOfThreeGatewaysCarriesAndTheNextTakesOver) {
  for (const int lan : {1, 0, 0, 0}) add(lan);
  run(100ms);
  for (int round = 0; round < 3; ++round) {
    expect_one_copy_each_way();
    std::vector<Site*> active;
    for (Site& site : sites) {
      if (site.running && site.lan == 0 && report(site).role == "active") active.push_back(&site);
    }
    ASSERT_EQ(active.size(), 1U);
    active[0]->running = false;
    run(Election::validity);
  }
}

TEST_F(TunnelForwarders, NewcomersStandByWhateverTheirIdsAndAreNamed) {
  add(1);
  const Site& first = add(0);
  for (int count = 0; count < 4; ++count) {
    run(1s);
    const Site& newcomer = add(0);
    expect_one_copy_each_way();
    EXPECT_EQ(report(newcomer).role, "standby");
  }
  EXPECT_THAT(
      report(first).warnings,
      testing::Contains(testing::StartsWith("site1 and site2 are bridged to the same LAN")));
}

TEST_F(TunnelForwarders, AGatewayThatLosesTheMeshIsReplacedAndItsReturnMakesNoStorm) {
  add(1);
  Site& first = add(0);
  run(1s);
  add(0);
  run(1s);
  first.part = 1;
  run(Election::validity);
  expect_one_copy_each_way();
  first.part = 0;
  EXPECT_LE(seen(1).first, 2);
  run(1s);
  expect_one_copy_each_way();
}

TEST_F(TunnelForwarders, TwoMeshesBetweenTheSameLansMakeNoStorm) {
  for (const int part : {0, 1}) {
    for (const int lan : {0, 1}) add(lan).part = part;
  }
  run(4s);
  EXPECT_EQ(seen(0), std::pair(1, 2));
}

TEST_F(TunnelForwarders, GatewaysMeetOnATrunkThatPassesNoUntaggedFrames) {
  tagged_only = true;
  for (const int lan : {1, 0, 0}) add(lan);
  run(1s);
  EXPECT_LE(seen(0, {.tags = {0x81000005}}).second, 2);
  expect_one_copy_each_way({.tags = {0x81000005}});
}

TEST_F(TunnelForwarders, AHostMayRepeatItselfExactly) {
  for (const int lan : {0, 1}) add(lan);
  for (int count = 0; count < 5; ++count) on_wires.push_back({0, nullptr, IpSample{}.frame()});
  run(1s);
  EXPECT_EQ(copies[1], 5);
}

TEST_F(TunnelForwarders, AStaleEchoCountsForNothing) {
  Election election(NodeId{2}, "", now);
  election.handle_echo(now, NodeId{1}, "", now + Election::validity);
  election.handle_echo(never, NodeId{1}, "", now + Election::validity);
  EXPECT_EQ(election.role(now + Election::validity), GatewayRole::active);
  EXPECT_TRUE(election.peers().empty());
}

TEST_F(TunnelForwarders, OurLifetimeHoldsForASenderThatHasNone) {
  const Site& site = add(0, false, 500ms);
  for (const Duration age : {400ms, 600ms}) {
    const Message message{.node = NodeId{2},
                          .channel = Channel::tunnel,
                          .data = IpSample{}.frame(),
                          .born = now - age};
    in_air.push_back({0, now, std::make_shared<Message>(message)});
  }
  run(100ms);
  EXPECT_EQ(copies[0], 1);
  EXPECT_EQ(site.counts.tunnel_packets_expired, 1U);
}

}  // namespace
}  // namespace rldp::daemon
