#include <gmock/gmock.h>

#include <rldp/client.hpp>

#include "lib/client/unix_socket.hpp"
#include "tests/daemon/scratch_folder.hpp"

namespace rldp::client {
namespace {

using testing::HasSubstr;
using testing::Property;
using testing::Throws;

constexpr std::string_view greeting =
    R"({"event":"message","topic":"t","source":"pi","node":"01","seq":3,"data":"AP8="})"
    "\n";

/// A connection to a daemon whose lines the test writes.
class ClientLibrary : public testing::Test {
 protected:
  Connection connect() {
    const Descriptor listener = open_unix_socket();
    EXPECT_EQ(at_socket_path(::bind, listener, folder_.path("socket")), 0);
    ::listen(listener.get(), 1);
    Connection connection(folder_.path("socket"));
    daemon_ = Descriptor(::accept4(listener.get(), nullptr, nullptr, SOCK_NONBLOCK));
    return connection;
  }

  void say(std::string_view bytes) const {
    ASSERT_EQ(::write(daemon_.get(), bytes.data(), bytes.size()),
              static_cast<ssize_t>(bytes.size()));
  }

  std::string heard() const {
    std::string bytes(65536, '\0');
    const ssize_t count = ::read(daemon_.get(), bytes.data(), bytes.size());
    return bytes.substr(0, count > 0 ? static_cast<std::size_t>(count) : 0);
  }

  ScratchFolder folder_;
  Descriptor daemon_;
  Connection connection_ = connect();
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
  say("{\"ok\":true,\"features\":[\"lifetime\",\"priority\"]}\n{\"ok\":true,\"seq\":1}\n");
  connection_.send_with("t", "", {std::chrono::seconds(2), Priority::low});
  const auto unsupported = Throws<Error>(Property(&Error::code, "unsupported"));
  EXPECT_THAT([&] { connection_.send_with("t", "", {.latest = true}); }, unsupported);
  EXPECT_THAT([&] { connection_.subscribe_current(); }, unsupported);
  EXPECT_EQ(heard(),
            "{\"op\":\"status\"}\n"
            R"({"op":"send","topic":"t","lifetime_ms":2000,"priority":"low","text":""})"
            "\n");
}

TEST_F(ClientLibrary, TellsTheAgeOfTheMessageThatItGaveLast) {
  say(R"({"event":"message","topic":"","source":"","node":"01","seq":2,"text":"","age_ms":31})"
      "\n");
  say(greeting);
  say("{\"ok\":true}\n");
  connection_.subscribe();
  connection_.receive();
  EXPECT_EQ(connection_.last_age(), std::chrono::milliseconds(31));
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
  EXPECT_THROW(connection_.send("t", "hi"), Disconnected);
  EXPECT_EQ(std::get<Message>(connection_.receive()).seq, 3U);
  EXPECT_THROW(connection_.poll(), Disconnected);
  EXPECT_THAT([&] { Connection{folder_.path("socket")}; },
              testing::ThrowsMessage<Disconnected>(HasSubstr("not running")));
}

}  // namespace
}  // namespace rldp::client
