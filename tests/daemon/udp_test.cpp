#include <gmock/gmock.h>

#include <chrono>
#include <string>
#include <vector>

#include "daemon/links/udp_handshake.hpp"
#include "lib/config/failure.hpp"
#include "lib/config/settings.hpp"

namespace rldp::daemon {
namespace {

class UdpGreetings : public testing::Test {
 protected:
  UdpGreetings() {
    caller.set_keys({key});
    listener.set_keys({key});
  }

  /// Returns whether each end has proven the other, and keeps what the caller said.
  bool shake_hands() {
    call = caller.call(there, 0, now);
    const auto called = listener.handle(call, here, now);
    EXPECT_FALSE(called.peer);
    EXPECT_LE(called.reply.size(), call.size());
    const auto answered = caller.handle(called.reply, there, now);
    confirmation = answered.reply;
    challenge = answered.challenge;
    const auto confirmed = listener.handle(confirmation, here, now);
    EXPECT_TRUE(confirmed.reply.empty());
    return answered.peer && confirmed.peer;
  }

  const Key key = Key::generate();
  const Endpoint here{.port = 1};
  const Endpoint there{.port = 2};
  const Endpoint elsewhere{.port = 3};
  Time now{std::chrono::hours(1)};
  UdpHandshake caller;
  UdpHandshake listener;
  Bytes call;
  Bytes confirmation;
  std::uint64_t challenge = 0;
};

TEST_F(UdpGreetings, NeedOneKeyInCommon) {
  listener.set_keys({Key::generate()});
  EXPECT_FALSE(shake_hands());
  listener.set_keys({});
  EXPECT_FALSE(shake_hands());
  caller.set_keys({Key::generate(), key});
  listener.set_keys({Key::generate(), key});
  EXPECT_TRUE(shake_hands());
}

TEST_F(UdpGreetings, GetNoAnswerOnceChangedOrCutShort) {
  call = caller.call(there, 0, now);
  for (std::size_t at = 0; at < call.size(); ++at) {
    EXPECT_TRUE(listener.handle(ByteView(call).first(at), here, now).reply.empty());
  }
  // The rest are the two tags, of which either is enough.
  for (std::size_t at = 0; at < call.size() - 32; ++at) {
    Bytes changed = call;
    changed[at] ^= 1;
    EXPECT_TRUE(listener.handle(changed, here, now).reply.empty());
  }
  EXPECT_FALSE(listener.handle(call, here, now).reply.empty());
}

TEST_F(UdpGreetings, ProveNothingAsRecordings) {
  ASSERT_TRUE(shake_hands());
  UdpHandshake restarted;
  restarted.set_keys({key});
  for (const Bytes& recording : {call, confirmation}) {
    for (const Endpoint& from : {here, elsewhere}) {
      const auto outcome = listener.handle(recording, from, now);
      EXPECT_TRUE(outcome.reply.empty() && !outcome.peer);
      EXPECT_FALSE(restarted.handle(recording, from, now).peer);
    }
  }
}

TEST_F(UdpGreetings, ProveOnlyTheAddressThatWasLatelyChallenged) {
  ASSERT_TRUE(shake_hands());
  EXPECT_FALSE(listener.handle(caller.call(there, challenge, now), elsewhere, now).peer);
  now += std::chrono::seconds(15);
  EXPECT_TRUE(listener.handle(caller.call(there, challenge, now), here, now).peer);
  now += std::chrono::seconds(15);
  EXPECT_FALSE(listener.handle(caller.call(there, challenge, now), here, now).peer);
}

TEST_F(UdpGreetings, ThatComeBackAreKnownAsOurOwn) {
  const auto outcome = caller.handle(caller.call(there, 0, now), here, now);
  EXPECT_TRUE(outcome.is_own && outcome.reply.empty() && !outcome.peer);
  EXPECT_TRUE(caller.is_challenge_for(there, outcome.challenge, now));
}

TEST(LinkSettings, TakeEachFormOfAPlaceAndASpeed) {
  const Settings settings = resolve({.interfaces = {"eth0"},
                                     .udp = "[::1]:4747",
                                     .peers = {"base.example:1", "[fe80::1%eth0]:65535"},
                                     .link_mbps = {"0.5", "udp=50 Mbit/s"}},
                                    {});
  EXPECT_EQ(settings.udp, (HostAndPort{"::1", 4747}));
  EXPECT_THAT(settings.peers, testing::ElementsAre(HostAndPort{"base.example", 1},
                                                   HostAndPort{"fe80::1%eth0", 65535}));
  EXPECT_EQ(settings.link_rates, (LinkRates{{"", 0.5e6}, {"udp", 50e6}}));
}

TEST(LinkSettings, RefuseWhatCannotWork) {
  for (const char* udp : {"", "0", "65536", "::1:4747", "base:4747", "4747x"}) {
    EXPECT_THROW(resolve({.udp = udp}, {}), BadSetting) << udp;
  }
  for (const char* peer : {"base", "4747", ":4747", "base:", "fd00::1:4747", "a b:1", "[a]:1"}) {
    EXPECT_THROW(resolve({.peers = {peer}}, {}), BadSetting) << peer;
  }
  for (const char* speed : {"0", "nan", "fast", "eth0=2", "udp="}) {
    EXPECT_THROW(resolve({.udp = "1", .link_mbps = {speed}}, {}), BadSetting) << speed;
  }
}

TEST(LinkSettings, WarnOfAnOpenNetworkThatOthersCanReach) {
  EXPECT_EQ(resolve({.udp = "4747", .open = true}, {}).warnings.size(), 1);
  EXPECT_EQ(resolve({.udp = "127.0.0.1:4747", .open = true}, {}).warnings.size(), 0);
}

}  // namespace
}  // namespace rldp::daemon
