// The client library's own waits count towards lifetime and age, and each has a bound.

#include <poll.h>

#include <future>
#include <thread>

#include "tests/daemon/scripted_daemon.hpp"

namespace rldp::client {
namespace {

using namespace std::chrono_literals;

class ClientWaits : public ScriptedDaemon {
 protected:
  using Microseconds = std::chrono::microseconds;

  static auto fails_with(const char* code) {
    return testing::Throws<Error>(testing::Property(&Error::code, code));
  }

  static std::int64_t field(const std::string& line, const std::string& name) {
    return std::stoll(line.substr(line.rfind('"' + name + "\":") + name.size() + 3));
  }

  void be_version_0_2() { answer_status(R"("features":["lifetime"])"); }

  void tell_the_time(Microseconds ahead = {}) {
    answer_status(R"("features":["lifetime","clock"],"now_us":)" +
                  std::to_string((Stopwatch::now() + ahead).count()));
  }

  /// As if it had been written at its birth, and had lain in the socket since.
  void say_message(int seq, Microseconds born, std::chrono::milliseconds lifetime) {
    say(R"({"event":"message","topic":"","source":"","node":"01",)"
        R"("text":"\"born_at_us\":1","seq":)" +
        std::to_string(seq) + R"(,"age_ms":0,"born_at_us":)" + std::to_string(born.count()) +
        R"(,"lifetime_ms":)" + std::to_string(lifetime.count()) + "}\n");
  }

  /// Posts a command behind a message that the socket has no room for, and reads both late.
  std::string command_after_waiting(std::chrono::milliseconds lifetime) {
    connection_.post_send("photo", std::string(1 << 20, 'x'));
    connection_.post_send_with("command", "", {lifetime});
    posted_by_ = Stopwatch::now();
    std::this_thread::sleep_for(50ms);
    std::string lines;
    while (std::ranges::count(lines, '\n') < 2) {
      EXPECT_FALSE(connection_.poll());
      lines += heard();
    }
    return lines.substr(lines.find('\n') + 1);
  }

  Microseconds posted_by_{};
};

TEST_F(ClientWaits, ASendTellsWhenItWasCalled) {
  tell_the_time();
  const Stopwatch stopwatch;
  connection_.require("lifetime");
  const std::string line = command_after_waiting(20ms);
  EXPECT_EQ(field(line, "lifetime_ms"), 20);
  EXPECT_GE(Microseconds(field(line, "sent_at_us")), stopwatch.started);
  EXPECT_LE(Microseconds(field(line, "sent_at_us")), posted_by_);
}

TEST_F(ClientWaits, TimesAreThoseOfADaemonWithAnotherClock) {
  tell_the_time(1h);
  const auto doubt = since_connecting_.elapsed();
  const Stopwatch stopwatch;
  connection_.post_send("t", "");
  const Microseconds sent_at(field(heard(), "sent_at_us"));
  EXPECT_GE(sent_at, stopwatch.started + 1h);
  EXPECT_LE(sent_at, Stopwatch::now() + 1h + doubt);

  say_message(1, stopwatch.started + 1h - 20min, 10min);
  say_message(2, stopwatch.started + 1h - 20min, 30min);
  EXPECT_EQ(std::get<Message>(connection_.receive()).seq, 2U);
  EXPECT_GE(connection_.last_age(), 20min - doubt - 1ms);
  EXPECT_LE(connection_.last_age(), 20min + stopwatch.elapsed());
}

TEST_F(ClientWaits, ASlowAnswerIsNotTakenForTheTime) {
  std::this_thread::sleep_for(1100ms);
  tell_the_time();
  connection_.post_send("t", "");
  EXPECT_EQ(heard(), "{\"op\":\"status\"}\n{\"op\":\"send\",\"topic\":\"t\",\"text\":\"\"}\n");
}

TEST_F(ClientWaits, AnOlderDaemonIsGivenWhatIsLeftOfTheLifetime) {
  be_version_0_2();
  const Stopwatch stopwatch;
  const std::chrono::milliseconds left(field(command_after_waiting(1h), "lifetime_ms"));
  EXPECT_LE(left, 1h - 50ms);
  EXPECT_GE(left, 1h - stopwatch.elapsed());
}

TEST_F(ClientWaits, AnOlderDaemonIsMadeToRefuseWhatHasExpired) {
  be_version_0_2();
  EXPECT_EQ(field(command_after_waiting(20ms), "lifetime_ms"), 0);
  say("{\"ok\":true}\n{\"ok\":false,\"error\":\"bad_request\",\"message\":\"from 1\"}\n");
  EXPECT_EQ(std::get<Reply>(connection_.receive()).error, "");
  EXPECT_EQ(std::get<Reply>(connection_.receive()).error, "expired");
}

TEST_F(ClientWaits, ASlowReaderGetsTrueAgesAndNothingThatHasExpired) {
  tell_the_time();
  const Stopwatch stopwatch;
  say_message(1, stopwatch.started, 20ms);
  say_message(2, stopwatch.started, 1h);
  say_message(3, stopwatch.started, 20ms);
  std::this_thread::sleep_for(50ms);
  EXPECT_EQ(std::get<Message>(connection_.receive()).seq, 2U);
  EXPECT_GE(connection_.last_age(), 50ms);
  EXPECT_LE(connection_.last_age(), stopwatch.elapsed());
  EXPECT_FALSE(connection_.poll());
}

TEST_F(ClientWaits, AFrozenDaemonEndsEveryBlockingCall) {
  tell_the_time();
  connection_.set_patience(1s);
  EXPECT_THAT([&] { connection_.subscribe(); }, fails_with("timeout"));
  EXPECT_THAT([&] { connection_.send("t", std::string(1 << 20, 'x')); }, fails_with("timeout"));

  connection_.set_patience(24h);
  const std::size_t unsent = connection_.unsent_bytes();
  EXPECT_THAT([&] { connection_.send_with("t", "", {10ms}); }, fails_with("expired"));
  EXPECT_EQ(connection_.unsent_bytes(), unsent) << "what has not begun is taken back";
}

TEST_F(ClientWaits, ALateReplyToACallThatGaveUpIsNoEvent) {
  tell_the_time();
  EXPECT_THAT([&] { connection_.send_with("t", "", {10ms}); }, fails_with("expired"));
  say("{\"ok\":false,\"error\":\"expired\",\"message\":\"late\"}\n");
  EXPECT_FALSE(connection_.poll());
}

TEST_F(ClientWaits, ASendOutlastsItsPatienceWhileTheDaemonShowsLife) {
  tell_the_time();
  connection_.set_patience(4s);
  auto sending = std::async(std::launch::async, [&] { return connection_.send("t", ""); });
  for (const Stopwatch stopwatch; stopwatch.elapsed() < 5s;) {
    pollfd watch{listener_.get(), POLLIN, 0};
    ASSERT_EQ(::poll(&watch, 1, 10'000), 1);
    const Descriptor question(::accept(listener_.get(), nullptr, nullptr));
    ::send(question.get(), "{\"ok\":true}\n", 12, MSG_NOSIGNAL);
  }
  say("{\"ok\":true,\"seq\":7}\n");
  EXPECT_EQ(sending.get(), 7U);
}

}  // namespace
}  // namespace rldp::client
