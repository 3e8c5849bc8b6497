// The daemon's part in order, gaps and ages, where a client or the daemon itself is held up.

#include "daemon/links/arrival_clock.hpp"
#include "daemon/os/stalls.hpp"
#include "protocol/messages/order_queue.hpp"
#include "tests/daemon/socket_fixture.hpp"

namespace rldp::daemon {
namespace {

using namespace std::chrono_literals;
using testing::ElementsAre;
using testing::HasSubstr;
using testing::IsEmpty;

/// One source's messages, on their way from the engine's queue to the subscribers.
class Ordering : public Socket {
 protected:
  void release() {
    std::vector<Event> events;
    queue.release(100, now, events);
    for (const Event& event : events) service.handle(event, now);
  }

  OrderQueue queue;
};

TEST_F(Ordering, ASubscriberWaitsOnlyForLargeMessagesOnItsOwnTopics) {
  Session& commands = subscriber(R"(,"ordered":true,"topic":"cmd")");
  Session& all = subscriber(R"(,"ordered":true)");
  Session& some = subscriber(R"(,"ordered":true,"topic":"cmd")");
  ask(some, R"({"op":"subscribe","ordered":true,"topic":"photo"})");
  queue.reserve(message(1, "map"));
  queue.add(message(2, "cmd"));
  queue.reserve(message(3, "photo"));
  queue.add(message(4, "cmd"));
  release();
  EXPECT_THAT(seqs(commands), ElementsAre(2, 4));
  EXPECT_THAT(seqs(some), ElementsAre(2));

  queue.add(message(3, "photo"));
  release();
  EXPECT_THAT(seqs(some), ElementsAre(3, 4));
  EXPECT_THAT(seqs(all), IsEmpty());

  queue.cancel(1);
  release();
  EXPECT_THAT(seqs(all), ElementsAre(2, 3, 4));
  EXPECT_THAT(seqs(commands), IsEmpty());
  EXPECT_THAT(seqs(some), IsEmpty());
  EXPECT_EQ(queue.memory(), 0);
}

TEST_F(Ordering, OneThatGivesUpATopicSkipsNothingThatWaitedBehindIt) {
  Session& client = subscriber(R"(,"ordered":true,"topic":"cmd")");
  ask(client, R"({"op":"subscribe","ordered":true,"topic":"map"})");
  queue.reserve(message(1, "map"));
  queue.add(message(2, "cmd"));
  release();
  ask(client, R"({"op":"unsubscribe","topic":"map"})");
  queue.add(message(3, "cmd"));
  release();
  queue.add(message(1, "map"));
  release();
  EXPECT_THAT(seqs(client), ElementsAre(2, 3));
}

TEST_F(Ordering, AMessagePassesLargeOnesOnSixteenTopicsAtMost) {
  Session& client = subscriber(R"(,"ordered":true,"topic":"cmd")");
  for (Sequence seq = 1; seq <= 16; ++seq) queue.reserve(message(seq, std::to_string(seq)));
  queue.add(message(17, "cmd"));
  queue.reserve(message(18, "one more"));
  queue.add(message(19, "cmd"));
  release();
  EXPECT_THAT(seqs(client), ElementsAre(17));
  queue.cancel(1);
  release();
  EXPECT_THAT(seqs(client), ElementsAre(19));
}

TEST_F(Socket, WhatASlowSubscriberLostIsNoGapOnceAllOfItHasExpired) {
  Session& slow = subscriber();
  for (Sequence seq = 1; seq <= 10; ++seq) {
    Message sent = *message(seq, "", 1 << 20);
    sent.options.lifetime = 1s;
    service.handle(Delivery{std::make_shared<Message>(std::move(sent))}, now);
  }
  ASSERT_GT(counts.events_missed, 0);
  pass(1001ms);
  EXPECT_THAT(lines(slow), IsEmpty());
}

TEST_F(Socket, BoundsAnIdAndAListOfAddresses) {
  Session& client = service.open();
  const auto with_id = [&](std::size_t bytes) {
    return ask(client, R"({"op":"subscribe","id":")" + std::string(bytes - 2, 'x') + "\"}");
  };
  EXPECT_THAT(with_id(1024), HasSubstr(R"("ok":true)"));
  EXPECT_THAT(with_id(1025), HasSubstr("bad_request"));
  const auto ignoring = [&](std::size_t count) {
    const std::vector<std::string> addresses(count, "02:00:00:00:00:01");
    return ask(client, nlohmann::json{{"op", "ignore"}, {"addresses", addresses}}.dump());
  };
  EXPECT_THAT(ignoring(1024), HasSubstr(R"("ok":true)"));
  EXPECT_THAT(ignoring(1025), HasSubstr("bad_request"));
}

TEST_F(Socket, ASeventeenthPingWaitsForOneToEnd) {
  std::vector<Session*> clients;
  for (int count = 0; count < 17; ++count) {
    clients.push_back(&service.open());
    write(*clients.back(), "{\"op\":\"ping\",\"wait_s\":10}\n");
    pass(100ms);
  }
  pass(8400ms);
  pass(1800ms);
  for (std::size_t index = 0; index < clients.size(); ++index)
    EXPECT_EQ(read(*clients[index]).empty(), index == 16) << index;
  pass(10s);
  EXPECT_THAT(read(*clients.back()), HasSubstr(R"("ok":true)"));
}

TEST_F(Socket, AMessageThatASlowSubscriberLosesWithinItsLifetimeIsAGap) {
  Session& slow = subscriber();
  for (Sequence seq = 1; seq <= 10; ++seq) {
    Message sent = *message(seq, "", 1 << 20);
    sent.options.lifetime = 1h;
    service.handle(Delivery{std::make_shared<Message>(std::move(sent))}, now);
  }
  const auto last = lines(slow).back();
  EXPECT_EQ(last["event"], "gap");
  EXPECT_EQ(last["last"], 10);
}

TEST_F(Socket, ALifetimeCountsFromWhenTheApplicationSent) {
  Session& client = service.open();
  ask(client, R"({"op":"subscribe","clock":true})");
  const auto send_from = [&](Time at) {
    return ask(client, R"({"op":"send","text":"x","lifetime_ms":500,"sent_at_us":)" +
                           std::to_string(at.time_since_epoch().count()) + "}");
  };
  EXPECT_THAT(send_from(now - 600ms), HasSubstr("expired"));
  EXPECT_THAT(send_from(now - 100ms), HasSubstr(R"("lifetime_ms":500,"age_ms":100})"));
  EXPECT_THAT(send_from(now + 1h),
              HasSubstr(R"("born_at_us":)" + std::to_string(now.time_since_epoch().count())));
  EXPECT_THAT(send_from(Time{-1us}), HasSubstr("bad_request"));
}

TEST_F(Socket, TheLastProgressOfAMessageThatExpiredSaysHowMuchDidNotGo) {
  link_has_room = false;
  Session& client = service.open();
  write(client, R"({"op":"send","progress":true,"lifetime_ms":1000,"text":")" +
                    std::string(200'000, 'x') + "\"}\n");
  pass(1001ms);
  const auto last = lines(client).back();
  EXPECT_EQ(last["error"], "expired");
  EXPECT_EQ(last["sent"], last["total"]);
  EXPECT_EQ(last["sent"].get<int>() + last["unsent"].get<int>(), 200'000);
  EXPECT_GT(last["unsent"], 190'000);
}

TEST(Stalls, InputIsAsOldAsTheStallUntilTheLoopHasCaughtUp) {
  Stalls stalls;
  stalls.note_rest(Time{1s}, Time{2s});
  EXPECT_EQ(stalls.unread_since(Time{2010ms}), Time{2010ms});
  EXPECT_EQ(stalls.unread_since(Time{5s}), Time{1s});
  stalls.note_rest(Time{5001ms}, Time{6s});
  EXPECT_EQ(stalls.unread_since(Time{5002ms}), Time{1s});
  stalls.note_caught_up();
  EXPECT_EQ(stalls.unread_since(Time{5003ms}), Time{5003ms});
  stalls.note_continued();
  EXPECT_EQ(stalls.unread_since(Time{5500ms}), Time{5001ms});
}

TEST(ArrivalClock, AFramesWaitIsRightThoughTheDateIsSetBeforeOrAfterItCame) {
  for (const Duration step : {Duration{}, Duration{1h}, Duration{-1h}}) {
    for (const bool is_stamped_after_the_step : {false, true}) {
      ArrivalClock clock;
      clock.note_read(Time{10s}, 100h, true);
      clock.note_read(Time{14s}, 100h + 4s + step, true);
      EXPECT_EQ(clock.waited(100h + 1s + (is_stamped_after_the_step ? step : 0us)), 3s);
    }
  }
}

}  // namespace
}  // namespace rldp::daemon
