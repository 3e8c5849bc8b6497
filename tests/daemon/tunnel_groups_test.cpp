#include <gmock/gmock.h>

#include <sstream>

#include "daemon/tunnel/heavy_flows.hpp"
#include "daemon/tunnel/joined_groups.hpp"
#include "tests/daemon/tunnel_frames.hpp"

namespace rldp::daemon {
namespace {

using namespace std::chrono_literals;

/// The group of an IpSample, 239.1.2.3.
constexpr GroupAddress sample_group{0x01, 0x00, 0x5E, 0x01, 0x02, 0x03};
const Bytes sample_address{239, 1, 2, 3};
const Bytes site_local_address{0xFF, 5, 0, 0, 0, 0, 0, 0, 0, 0, 0, 0, 0, 0, 1, 0x23};
constexpr GroupAddress site_local_group{0x33, 0x33, 0, 0, 1, 0x23};

Bytes joined_bytes(Bytes first, const Bytes& second) {
  first.insert(first.end(), second.begin(), second.end());
  return first;
}

/// A report of IGMP version 3 or MLD version 2, with one record.
Bytes record_of(const Bytes& address, std::uint8_t type, std::uint8_t sources = 0) {
  const std::uint8_t kind = address.size() == 4 ? 0x22 : 143;
  Bytes report = joined_bytes({kind, 0, 0, 0, 0, 0, 0, 1, type, 0, 0, sources}, address);
  report.resize(report.size() + sources * address.size(), 10);
  return report;
}

TEST(TunnelGroups, ThatAreLinkLocalOrLookSoAreNeverPruned) {
  EXPECT_EQ(prunable_group(sample_address), sample_group);
  EXPECT_EQ(prunable_group(site_local_address), site_local_group);
  Bytes link_local = site_local_address;
  link_local[1] = 2;
  for (const Bytes& address : {Bytes{224, 0, 0, 251}, Bytes{239, 128, 0, 9}, Bytes{10, 77, 1, 255},
                               Bytes{255, 255, 255, 255}, link_local, Bytes{}}) {
    EXPECT_EQ(prunable_group(address), std::nullopt) << testing::PrintToString(address);
  }
}

TEST(TunnelGroups, OfProgramsAreReadFromTheKernelsList) {
  std::istringstream table(
      "4    rldp0           1     0     01005e000001\n"
      "4    rldp0           1     0     01005e010203\n"
      "4    rldp0           1     0     3333ff12abcd\n"
      "5    br0             1     0     333300000123\n"
      "5    br0             1     0     0180c2000021\n"
      "6    eth0            1     0     01005e070707\n"
      "7    rldp0\n");
  EXPECT_THAT(joined_groups(table, {"rldp0", "br0"}),
              testing::ElementsAre(sample_group, site_local_group));
}

class TunnelMembership : public testing::Test {
 protected:
  TunnelMembership() { joined.join_lan(); }

  void hear(const Bytes& message, std::uint8_t host = 1) {
    const bool is_igmp = message[0] < 128;
    const IpSample sample{.ipv6 = !is_igmp,
                          .protocol = static_cast<std::uint8_t>(is_igmp ? 2 : 58)};
    Bytes frame = sample.fragment(message, 0, false);
    frame[11] = host;
    joined.handle_frame(frame, read_packet(frame).value_or(PacketFacts{}), now);
  }
  void query_for(Duration span) {
    for (const Time end = now + span; now < end; now += 20s) hear({0x11, 100, 0, 0, 0, 0, 0, 0});
  }
  bool wants(const GroupAddress& group = sample_group) {
    return joined.keys(now).contains(group_key(group));
  }

  Time now = tunnel_epoch;
  JoinedGroups joined;
};

TEST_F(TunnelMembership, LastsUntilTheLastHostLeaves) {
  for (const auto& [address, group] :
       {std::pair(sample_address, sample_group), std::pair(site_local_address, site_local_group)}) {
    hear(record_of(address, 4), 1);
    EXPECT_TRUE(joined.has_news());
    hear(record_of(address, 5, 2), 2);
    hear(record_of(address, 3), 1);
    hear(record_of(address, 6, 1), 2);
    EXPECT_TRUE(wants(group)) << "the second host may still want its other source";
    hear(record_of(address, 3), 2);
    EXPECT_FALSE(wants(group));
  }
}

TEST_F(TunnelMembership, OfAnOlderHostEndsOnlyWhenQueriesGoUnanswered) {
  hear(joined_bytes({0x16, 0, 0, 0}, sample_address));
  hear(joined_bytes({131, 0, 0, 0, 0, 0, 0, 0}, site_local_address));
  hear(joined_bytes({0x17, 0, 0, 0}, sample_address));
  hear(record_of(sample_address, 3));
  now += 1h;
  EXPECT_TRUE(wants()) << "no one has asked the others";
  query_for(40s);
  EXPECT_FALSE(wants());
  EXPECT_TRUE(wants(site_local_group)) << "IPv6 has no querier";
}

TEST_F(TunnelMembership, IsGuessedFromWhatComesWhileNoQuerierIsHeard) {
  const auto wants_what_comes = [this](const IpSample& sample = {}) {
    now += JoinedGroups::guess_memory + 1s;
    EXPECT_FALSE(wants());
    joined.handle_arrival(sample.facts(), now);
    return wants();
  };
  EXPECT_TRUE(wants_what_comes());
  query_for(40s);
  EXPECT_FALSE(wants_what_comes());
  EXPECT_TRUE(wants_what_comes({.tags = {0x81000007}})) << "that VLAN has none";
  now += LanMembers::membership_time;
  EXPECT_TRUE(wants_what_comes());
  joined.leave_lan();
  EXPECT_FALSE(wants_what_comes());
  joined.set_own_groups({}, true);
  EXPECT_TRUE(wants_what_comes());
}

TEST_F(TunnelMembership, IsBoundedAndThenInDoubt) {
  for (unsigned i = 0; i < 2 * LanMembers::max_groups; ++i) {
    hear(record_of({239, 9, static_cast<std::uint8_t>(i >> 8), static_cast<std::uint8_t>(i)}, 4));
  }
  query_for(40s);
  EXPECT_EQ(joined.keys(now).size(), LanMembers::max_groups);
  joined.handle_arrival(IpSample{}.facts(), now);
  EXPECT_TRUE(wants());
}

TEST_F(TunnelMembership, IgnoresAReportThatIsCutShort) {
  const Bytes whole = record_of(sample_address, 5, 2);
  for (std::size_t length = 1; length < whole.size(); ++length) {
    hear(to_bytes(ByteView(whole).first(length)));
  }
  EXPECT_THAT(joined.keys(now), testing::IsEmpty());
}

TEST(TunnelHeavyFlows, AloneArePrunedAndOnlyAfterNoticeAndWithSamplesForAll) {
  HeavyFlows flows;
  const IpSample heavy{.bytes = 1200};
  const IpSample light{.port = 5001, .bytes = 180};
  std::vector<double> to_all;
  for (Duration into{}; into < 20s; into += 20ms) {
    const Time now = tunnel_epoch + into;
    EXPECT_EQ(flows.interest_for(light.datagram(now), now), std::nullopt) << "it has 86 kbit/s";
    const auto interest = flows.interest_for(heavy.datagram(now), now);
    EXPECT_EQ(interest.value_or(group_key(sample_group)), group_key(sample_group));
    if (into < HeavyFlows::notice_time) {
      EXPECT_EQ(interest, std::nullopt);
    } else if (into > 3s && !interest) {
      to_all.push_back(to_seconds(into));
    }
  }
  EXPECT_THAT(to_all, testing::SizeIs(3));
  EXPECT_EQ(flows.count(tunnel_epoch + 20s), 1);
  EXPECT_EQ(flows.interest_for(heavy.datagram(tunnel_epoch + 30s), tunnel_epoch + 30s),
            std::nullopt);
}

}  // namespace
}  // namespace rldp::daemon
