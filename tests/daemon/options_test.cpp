// The daemon's part in lifetimes, priorities and latest values.

#include "tests/daemon/socket_fixture.hpp"

namespace rldp::daemon {
namespace {

using namespace std::chrono_literals;
using testing::ElementsAre;
using testing::HasSubstr;
using testing::IsEmpty;

class SocketOptions : public Socket {
 protected:
  static std::string send_request(const std::string& fields) {
    return R"({"op":"send","text":")" + std::string(1000, 'x') + "\"," + fields + "}";
  }

  /// Leaves a client whose send waits.
  Session& fill_the_air(const std::string& fields = R"("priority":"normal")") {
    link_has_room = false;
    Session& hog = service.open();
    for (int sent = 0; sent < 10'000 && !hog.current; ++sent) ask(hog, send_request(fields));
    EXPECT_TRUE(hog.current);
    return hog;
  }

  std::shared_ptr<const Message> with(const MessageOptions& options, Sequence seq,
                                      const std::string& topic = "", std::size_t size = 1) const {
    auto copy = std::make_shared<Message>(*message(seq, topic, size));
    copy->options = options;
    copy->born = now;
    return copy;
  }

  void deliver(const MessageOptions& options, Sequence seq, const std::string& topic = "",
               std::size_t size = 1) {
    service.handle(Delivery{with(options, seq, topic, size)}, now);
  }
};

TEST_F(SocketOptions, ARefusalSaysWhatIsAllowed) {
  Session& client = service.open();
  for (const std::string value :
       {"0", "-1", "0.5", "86400001", "1e300", "\"100\"", "true", "null"}) {
    EXPECT_THAT(ask(client, send_request(R"("lifetime_ms":)" + value)),
                testing::ContainsRegex("bad_request.*from 1 to 86400000"));
  }
  for (const std::string value : {"\"urgent\"", "\"HIGH\"", "\"\"", "0", "null"}) {
    EXPECT_THAT(ask(client, send_request(R"("priority":)" + value)),
                testing::ContainsRegex("bad_request.*high.*normal.*low"));
  }
  for (const std::string value : {"1", "70.00000000000001", "86400000"}) {
    EXPECT_THAT(ask(client, send_request(R"("lifetime_ms":)" + value)), HasSubstr("seq"));
  }
}

TEST_F(SocketOptions, WaitingSendsExpireCountedFromWhenTheyWereRead) {
  fill_the_air(R"("lifetime_ms":60000)");
  Session& client = service.open();
  const std::string request = send_request(R"("lifetime_ms":100)");
  EXPECT_EQ(ask(client, request + "\n" + request), "");
  EXPECT_EQ(service.deadline(), now + 100ms);
  pass(49ms);
  EXPECT_EQ(ask(client, request), "");
  pass(2ms);  // With less than half of its life left, a message would not get far.
  const auto replies = lines(client);
  ASSERT_EQ(replies.size(), 2U);
  for (const auto& reply : replies) EXPECT_EQ(reply["error"], "expired");
  EXPECT_EQ(service.deadline(), now + 98ms);
}

TEST_F(SocketOptions, AnUrgentMessagePassesAllThatWait) {
  std::vector<Session*> waiting{&fill_the_air(), &fill_the_air(R"("priority":"low")")};
  for (int i = 0; i < 20; ++i) {
    ask(*waiting.emplace_back(&service.open()), send_request(R"("priority":"normal")"));
  }
  const std::uint64_t before = engine.stats().messages_sent;
  Session& urgent = service.open();
  write(urgent, send_request(R"("priority":"high")") + "\n");
  link_has_room = true;
  for (int step = 0; step < 1000 && urgent.current; ++step) pass(1ms);
  EXPECT_THAT(seqs(urgent), ElementsAre(before + 1));
}

TEST(SendTurns, NoClassStarvesAndAnIdleOneSavesNothingUp) {
  SendTurns turns;
  for (int i = 0; i < 1000; ++i) turns.note_taken(Priority::normal);
  EXPECT_EQ(turns.order().front(), Priority::high);
  std::map<Priority, int> taken;
  for (int i = 0; i < 210; ++i) {
    ++taken[turns.order().front()];
    turns.note_taken(turns.order().front());
  }
  EXPECT_NEAR(taken[Priority::high], 160, 2);
  EXPECT_NEAR(taken[Priority::normal], 40, 1);
  EXPECT_NEAR(taken[Priority::low], 10, 1);
}

TEST_F(SocketOptions, ASlowSubscriberGetsNothingLateAndEachAgeAsItIsThen) {
  Session& slow = subscriber();
  deliver({.lifetime = 100ms}, 1);
  deliver({.lifetime = 100ms}, 2);
  deliver({.lifetime = 1s}, 3);
  deliver({}, 4);
  std::string begun = read(slow, 20);
  now += 101ms;
  while (!begun.ends_with('\n')) begun += read(slow, 1);
  EXPECT_EQ(nlohmann::json::parse(begun)["seq"], 1);
  const auto rest = lines(slow);
  ASSERT_EQ(rest.size(), 2U);
  EXPECT_EQ(rest[0]["seq"], 3);
  EXPECT_EQ(rest[1]["age_ms"], 101);
  EXPECT_EQ(counts.events_missed, 0U);
}

TEST_F(SocketOptions, WhatHasExpiredTakesNoRoomFromOtherMessages) {
  Session& slow = subscriber();
  for (Sequence seq = 1; seq <= 20; ++seq) deliver({.lifetime = 100ms}, seq, "", 1 << 20);
  now += 101ms;
  deliver({}, 21);
  EXPECT_THAT(seqs(slow), ElementsAre(21));
  EXPECT_EQ(service.unsent_bytes(), 0U);
}

TEST_F(SocketOptions, ASlowSubscriberGetsTheNewestValueOfEachTopicEvenWhenItsQueueIsFull) {
  Session& slow = subscriber();
  deliver({.latest = true}, 1, "a");
  deliver({.latest = true}, 2, "b");
  for (Sequence seq = 3; seq <= 10; ++seq) deliver({}, seq, "a", 1 << 20);
  for (Sequence seq = 11; seq <= 1000; ++seq) deliver({.latest = true}, seq, "a");
  EXPECT_THAT(seqs(slow), ElementsAre(2, 3, 4, 5, 6, 7, 8, 9, 10, 1000));
  EXPECT_EQ(counts.events_missed, 0U);
}

TEST_F(SocketOptions, AValueFromBeforeTheStartGoesOnlyToThoseWhoAskedForCurrentOnes) {
  Session& plain = subscriber();
  Session& eager = subscriber(R"(,"current":true)");
  Session& orderly = subscriber(R"(,"current":true,"ordered":true,"topic":"a")");
  for (const char* topic : {"a", "b"}) {
    service.handle(Delivery{with({.latest = true}, 1, topic), true}, now);
  }
  EXPECT_THAT(seqs(plain), IsEmpty());
  EXPECT_THAT(seqs(eager), ElementsAre(1, 1));
  EXPECT_THAT(seqs(orderly), ElementsAre(1));
}

TEST_F(SocketOptions, AFetchedValueReachesEachKindOfSubscriberOnce) {
  Session& plain = subscriber();
  Session& orderly = subscriber(R"(,"ordered":true)");
  Session& following = subscriber(R"(,"current":true,"ordered":true)");
  const auto value = with({.latest = true}, 2);
  service.handle(Delivery{.message = message(1), .out_of_turn = true}, now);
  service.handle(Delivery{.message = value, .out_of_turn = true}, now);
  EXPECT_THAT(seqs(plain), ElementsAre(1, 2));
  EXPECT_THAT(seqs(orderly), IsEmpty());
  EXPECT_THAT(seqs(following), ElementsAre(2));
  service.handle(OrderedDelivery{value, true}, now);
  EXPECT_THAT(seqs(orderly), ElementsAre(2));
  EXPECT_THAT(seqs(following), IsEmpty());
}

TEST_F(SocketOptions, TheValuesOfARestartedNodeEndWithItsNewest) {
  auto earlier = std::make_shared<Message>(*with({.latest = true}, 9));
  earlier->node = NodeId{UINT64_MAX};
  earlier->born -= 1min;
  const auto present = with({.latest = true}, 1);
  EXPECT_THAT(Subscriptions().add({std::nullopt, false, true}, {present, earlier}),
              ElementsAre(earlier, present));
}

TEST_F(SocketOptions, AHeldValueIsNeitherRepeatedNorFollowedByAnOlderOne) {
  const auto value = [&](Sequence seq, const char* topic) {
    return with({.latest = true}, seq, topic);
  };
  const HeldValues held{value(7, "b"), value(5, "a")};
  Subscriptions orderly;
  EXPECT_THAT(orderly.add({"a", true, true}, held), ElementsAre(held[1]));
  EXPECT_THAT(orderly.add({std::nullopt, true, true}, held), ElementsAre(held[0]));
  EXPECT_FALSE(orderly.wants(OrderedDelivery{value(4, "a")}));
  EXPECT_FALSE(orderly.wants(OrderedDelivery{value(5, "a")}));
  EXPECT_FALSE(orderly.wants(Delivery{value(7, "b"), true}));
  EXPECT_TRUE(orderly.wants(OrderedDelivery{message(3, "a")}));
  EXPECT_TRUE(orderly.wants(OrderedDelivery{value(6, "a")}));
}

TEST(Reports, StatusNamesWhatHoldsTheNetworkBack) {
  const auto status = nlohmann::json::parse(status_json(
      {.interfaces = {{.name = "wlan0", .air = InterfaceReport{.rate = 5.5e6, .air_busy = 0.25}}},
       .network = {.outdated = {{NodeId{0xabcdULL << 48}, "old"}}, .crowded = true}}));
  EXPECT_EQ(status["outdated"].dump(), R"([{"name":"old","node":"abcd000000000000"}])");
  EXPECT_EQ(status["crowded"], true);
  EXPECT_THAT(status["warnings"].get<std::vector<std::string>>(),
              ElementsAre(HasSubstr("old#abcd"), HasSubstr("more nodes are in range")));
  EXPECT_EQ(status["interfaces"][0]["rate_mbps"], 5.5);
  EXPECT_EQ(status["interfaces"][0]["air_busy"], 0.25);
}

}  // namespace
}  // namespace rldp::daemon
