#include <gmock/gmock.h>

#include <rldp/client.hpp>
#include <thread>

#include "tests/daemon/scripted_daemon.hpp"

namespace rldp::client {
namespace {

using testing::HasSubstr;
using testing::Property;
using testing::Throws;

constexpr std::string_view greeting =
    R"({"event":"message","topic":"t","source":"pi","node":"01","seq":3,"data":"AP8="})"
    "\n";

/// A connection to a daemon of version 0.2.
class ClientLibrary : public ScriptedDaemon {
 protected:
  ClientLibrary() { answer_status(R"("features":["lifetime","priority"])"); }
};

TEST_F(ClientLibrary, KeepsEventsThatComeBeforeAReply) {
  say(greeting);
  say("{\"event\":\"of a later version\"}\n{\"ok\":true,\"seq\":7}\n");
  EXPECT_EQ(connection_.send("t", "hi"), 7U);
  EXPECT_EQ(heard(), "{\"op\":\"send\",\"topic\":\"t\",\"text\":\"hi\"}\n");
  EXPECT_EQ(std::get<Message>(connection_.receive()).data, std::string("\0\xff", 2));
  EXPECT_FALSE(connection_.poll());
}

TEST_F(ClientLibrary, ThrowsARefusalAndGoesOn) {
  say("{\"ok\":false,\"error\":\"no\",\"message\":\"why\"}\n{\"ok\":true}\n");
  EXPECT_THAT([&] { connection_.subscribe(); }, Throws<Error>(Property(&Error::code, "no")));
  EXPECT_THROW(connection_.request("{\n}"), Error);
  EXPECT_THROW(connection_.send("\xff", ""), Error);
  EXPECT_EQ(connection_.request("{}"), R"({"ok":true})");
}

TEST_F(ClientLibrary, DoesNotTakeALateReplyForTheNext) {
  EXPECT_THAT([&] { connection_.request("{}", std::chrono::milliseconds(1)); },
              Throws<Error>(Property(&Error::code, "timeout")));
  say("{\"ok\":true,\"seq\":1}\n{\"ok\":true,\"seq\":2}\n");
  EXPECT_EQ(connection_.send("t", ""), 2U);
}

TEST_F(ClientLibrary, AsksOnceForFeaturesAndRefusesAnOptionThatWouldBeIgnored) {
  say("{\"ok\":true,\"seq\":1}\n");
  connection_.send_with("t", "", {.priority = Priority::low});
  const auto unsupported = Throws<Error>(Property(&Error::code, "unsupported"));
  EXPECT_THAT([&] { connection_.send_with("t", "", {.latest = true}); }, unsupported);
  EXPECT_THAT([&] { connection_.subscribe_current(); }, unsupported);
  EXPECT_EQ(heard(), R"({"op":"send","topic":"t","priority":"low","text":""})"
                     "\n");
}

TEST_F(ClientLibrary, TellsTheAgeOfTheMessageThatItGaveLast) {
  const Stopwatch stopwatch;
  say(R"({"event":"message","topic":"","source":"","node":"01","seq":2,"text":"","age_ms":31})"
      "\n");
  say(greeting);
  say("{\"ok\":true}\n");
  connection_.subscribe();
  std::this_thread::sleep_for(std::chrono::milliseconds(20));
  connection_.receive();
  EXPECT_GE(connection_.last_age(), std::chrono::milliseconds(31 + 20));
  EXPECT_LE(connection_.last_age(), std::chrono::milliseconds(31) + stopwatch.elapsed());
  connection_.receive();
  EXPECT_EQ(connection_.last_age(), std::nullopt);
}

// A further member, alternative or overload would break programs that do the same.
TEST_F(ClientLibrary, KeepsTheShapesOfTheFirstRelease) {
  static_assert(std::is_same_v<Event, std::variant<Message, Gap, Progress, Reply>>);
  const auto [topic, source, node, seq, data] = Message{"t", "pi", "01", 3, "hi"};
  const auto [cause, from, id, first, last, count] = Gap{Gap::Cause::network, "pi", "01", 1, 2, 2};
  const auto [wanted, ordered] = Subscription{"t", true};
  const auto [progress] = SendOptions{true};
  const auto post = &Connection::post_send;
  (connection_.*post)(topic, data, {progress});
  EXPECT_EQ(heard(), R"({"op":"send","topic":"t","progress":true,"text":"hi"})"
                     "\n");
}

TEST_F(ClientLibrary, NeverBlocksAnEventLoop) {
  const Ticket ticket = connection_.post_send("t", std::string(1 << 20, 'x'));
  EXPECT_GT(connection_.unsent_bytes(), 0U);
  std::string request;
  while (!request.ends_with('\n')) {
    ASSERT_FALSE(connection_.poll());
    request += heard();
  }
  EXPECT_EQ(std::count(request.begin(), request.end(), 'x'), (1 << 20) + 1);
  say("{\"ok\":tr");
  EXPECT_FALSE(connection_.poll());
  say("ue}\n");
  EXPECT_EQ(std::get<Reply>(connection_.poll().value()).ticket, ticket);
}

TEST_F(ClientLibrary, ReportsADaemonThatWentAwayAfterItsLastWords) {
  say(greeting);
  daemon_ = Descriptor();
  listener_ = Descriptor();
  EXPECT_THROW(connection_.send("t", "hi"), Disconnected);
  EXPECT_EQ(std::get<Message>(connection_.receive()).seq, 3U);
  EXPECT_THROW(connection_.poll(), Disconnected);
  EXPECT_THAT([&] { Connection{folder_.path("socket")}; },
              testing::ThrowsMessage<Disconnected>(HasSubstr("not running")));
}

}  // namespace
}  // namespace rldp::client
