#include "lib/client/lines.hpp"
#include "tests/daemon/socket_fixture.hpp"

namespace rldp::daemon {
namespace {

using namespace std::chrono_literals;
using testing::ElementsAre;
using testing::HasSubstr;
using testing::StartsWith;

TEST_F(Socket, SpeaksTheDocumentedLines) {
  Session& client = subscriber(R"(,"topic":"chat")");
  EXPECT_EQ(ask(client, R"({"op":"send","topic":"chat","data":"aGk=","id":"a"})"),
            "{\"ok\":true,\"id\":\"a\",\"seq\":1}\n"
            R"({"event":"message","topic":"chat","source":"pi","node":")" +
                to_string(engine.id()) + "\",\"seq\":1,\"text\":\"hi\",\"age_ms\":0}\n");
  EXPECT_THAT(ask(client, R"({"op":"send","topic":"chat","data":"/w=="})"),
              HasSubstr(R"("data":"/w==")"));
  EXPECT_EQ(ask(client, "\r\n\n{\"op\":\"send\",\"text\":\"\"}\r"), "{\"ok\":true,\"seq\":3}\n");
}

TEST_F(Socket, RefusesEachKindOfBadRequestUnderItsId) {
  const std::vector<std::pair<std::string, std::string>> faults{
      {R"("x":1)", "bad_request"},
      {R"("op":"Send")", "unknown_op"},
      {R"("op":"send")", "bad_request"},
      {R"("op":"send","text":"a","data":"")", "bad_request"},
      {R"("op":"send","text":5)", "bad_request"},
      {R"("op":"send","data":"no!")", "bad_request"},
      {R"("op":"send","text":"","progress":"yes")", "bad_request"},
      {R"("op":"subscribe","topic":")" + std::string(256, 't') + '"', "topic_too_long"},
      {R"("op":"send","text":"","latest":1)", "bad_request"},
      {R"("op":"subscribe","current":"yes")", "bad_request"},
      {R"("op":"ping","wait_s":61)", "bad_request"},
      {R"("op":"ignore","addresses":["02:00:00:00:00:0g"])", "bad_request"},
      {R"("op":"send","text":")" + std::string(max_message_bytes + 1, 'x') + '"', "too_large"},
  };
  Session& client = service.open();
  for (const auto& [fields, code] : faults) {
    EXPECT_THAT(ask(client, R"({"id":9,)" + fields + "}"),
                StartsWith(R"({"ok":false,"id":9,"error":")" + code + R"(","message":")"));
  }
  EXPECT_EQ(engine.stats().messages_sent, 0U);
}

TEST_F(Socket, TakesALineUpToTheCapAndNoLonger) {
  Session& client = service.open();
  std::string line = R"({"op":"unsubscribe"})";
  line.resize(client::max_line_bytes - 1, ' ');
  EXPECT_EQ(ask(client, line), "{\"ok\":true}\n");
  EXPECT_THAT(ask(client, line + " \n{\"op\":\"unsubscribe\"}"),
              testing::MatchesRegex(".*too_large[^\n]*\n.\"ok\":true.\n"));
}

TEST_F(Socket, GivesEachMessageOnceInTheOrderAskedFor) {
  Session& eager = subscriber();
  ask(eager, R"({"op":"subscribe","topic":"a"})");
  Session& orderly = subscriber(R"(,"ordered":true)");
  Session& elsewhere = subscriber(R"(,"topic":"b")");
  EXPECT_THAT(ask(orderly, R"({"op":"subscribe","topic":"a"})"), HasSubstr("bad_request"));
  for (const Event& event :
       std::vector<Event>{Delivery{message(2, "a")}, Delivery{message(1, "a")},
                          OrderedDelivery{message(1, "a")}, OrderedDelivery{message(2, "a")}}) {
    service.handle(event, now);
  }
  EXPECT_THAT(seqs(eager), ElementsAre(2, 1));
  EXPECT_THAT(seqs(orderly), ElementsAre(1, 2));

  ask(eager, R"({"op":"unsubscribe"})");
  service.handle(Gap{NodeId{1}, "far", 3, 5}, now);
  EXPECT_EQ(read(eager), "");
  EXPECT_EQ(read(elsewhere), R"({"event":"gap","cause":"network","source":"far",)"
                             R"("node":"0000000000000001","first":3,"last":5,"count":3})"
                             "\n");
}

TEST_F(Socket, NamesANodeThatWasNeverHeardOnlyByWhatIsKnownOfIt) {
  Session& client = subscriber();
  service.handle(Gap{NodeId{0x9f2c41d0'00000000}, "", 1, 2}, now);
  const std::string line = read(client);
  EXPECT_THAT(line, HasSubstr(R"("source":"","node":"","node_prefix":"9f2c41d0",)"));
  EXPECT_EQ(std::get<client::Gap>(client::parse_line(line).value().event).node, "9f2c41d0");
}

TEST_F(Socket, SendersWaitForAFullChannelAndTakeTurns) {
  link_has_room = false;
  std::string burst;
  for (int i = 0; i < 5000; ++i) burst += "{\"op\":\"send\",\"text\":\"x\"}\n";
  Session& hog = service.open();
  EXPECT_LT(write(hog, burst), burst.size());
  const std::size_t accepted = lines(hog).size();
  Session& modest = service.open();
  EXPECT_EQ(ask(modest, "{\"op\":\"send\",\"text\":\"y\"}\n{\"op\":\"stats\"}"), "");
  EXPECT_THAT(ask(service.open(), R"({"op":"stats"})"), HasSubstr("messages_sent"));

  link_has_room = true;
  for (int step = 0; step < 1000 && modest.unsent_lines.empty(); ++step) pass(10ms);
  EXPECT_THAT(seqs(modest), ElementsAre(testing::Le(accepted + 2), -1));
  EXPECT_EQ(counts.requests_refused, 0U);
}

TEST_F(Socket, TellsProgressOnlyWhenAsked) {
  const std::string large = R"({"op":"send","text":")" + std::string(200'000, 'x') + '"';
  for (const bool asked : {false, true}) {
    Session& client = service.open();
    link_has_room = false;
    write(client, large + (asked ? ",\"progress\":true}\n" : "}\n"));
    std::string said;
    for (int step = 0; step < 10'000 && engine.progress_of(asked ? 2 : 1); ++step) {
      said += read(client);
      engine.poll_frame(now);
      pass(5ms);
    }
    said += read(client);
    EXPECT_EQ(said.ends_with("\"sent\":200000,\"total\":200000}\n"), asked);
    EXPECT_EQ(std::count(said.begin(), said.end(), '\n') > 3, asked);
  }
}

TEST_F(Socket, AccountsForEveryMessageThatASlowSubscriberMissed) {
  Session& slow = subscriber();
  constexpr std::uint64_t count = 3000;
  for (std::uint64_t i = 1; i <= count; ++i)
    service.handle(Delivery{message(i, "", 4000, i % 400)}, now);
  std::uint64_t accounted = 0;
  std::size_t gaps = 0;
  for (const auto& event : lines(slow)) {
    accounted += event.value("count", 1U);
    gaps += event["event"] == "gap";
  }
  EXPECT_EQ(accounted, count);
  EXPECT_EQ(gaps, LineQueue::max_gap_nodes + 1);
}

TEST_F(Socket, StalledSubscribersTogetherHoldABoundedAmountAndCostOthersNothing) {
  Session& healthy = subscriber();
  std::vector<Session*> stalled;
  for (int i = 0; i < 12; ++i) {
    stalled.push_back(&subscriber(R"(,"topic":")" + std::to_string(i) + '"'));
    for (Sequence seq = 1; seq <= 2; ++seq) {
      service.handle(Delivery{message(seq, std::to_string(i), 6 << 20)}, now);
      ASSERT_LE(service.unsent_bytes(), max_unsent_bytes);
      ASSERT_GT(read(healthy).size(), 6U << 20);
    }
    read(*stalled.back(), 10);
  }
  EXPECT_TRUE(stalled.front()->evicted);
  EXPECT_FALSE(stalled.at(5)->evicted);
  EXPECT_THAT(read(*stalled.at(5)).substr(6 << 20), HasSubstr(R"("first":2,"last":2,"count":1)"));
}

TEST_F(Socket, StopsReadingAClientThatReadsNoReplies) {
  Session& deaf = service.open();
  const std::string request = R"({"op":"unsubscribe","id":")" + std::string(1000, 'i') + "\"}\n";
  std::size_t taken = 0;
  while (taken < 20'000 && write(deaf, request) > 0) ++taken;
  EXPECT_LT(taken, 20'000U);
  std::string replies = read(deaf);
  settle();
  replies += read(deaf);
  EXPECT_EQ(std::count(replies.begin(), replies.end(), '\n'), taken);
}

TEST_F(Socket, BoundsTheTopicsOfAConnection) {
  Session& client = service.open();
  for (std::size_t i = 0; i <= Subscriptions::max_topics; ++i) {
    ASSERT_THAT(ask(client, R"({"op":"subscribe","topic":")" + std::to_string(i) + "\"}"),
                HasSubstr(i < Subscriptions::max_topics ? "true" : "too_many_topics"));
  }
}

TEST_F(Socket, ANodeThatAsksWithoutEndGetsFewAnswers) {
  Survey survey(engine, "pi");
  for (Sequence seq = 1; seq <= 1000; ++seq) {
    survey.handle({NodeId{1}, seq, "far", Channel::control, "ping", {}}, now);
    survey.handle({NodeId{1}, seq, "far", Channel::control, "answer", Bytes(seq % 40)}, now);
    survey.offer(now);
    pass(10ms);
  }
  EXPECT_THAT(engine.stats().messages_sent, testing::AllOf(testing::Ge(50U), testing::Le(83U)));
}

TEST(Topology, TakesEachDirectionFromItsReceiverAndListsSilentNodes) {
  const Answers answers{{NodeId{1}, {"a", {}, {{NodeId{2}, 0.5, 0.1}}}},
                        {NodeId{2}, {"\xff\x1b", {}, {{NodeId{1}, 0.9, 0.2}, {NodeId{3}, 1, 1}}}}};
  const auto report = nlohmann::json::parse(topology_json(NodeId{1}, answers));
  ASSERT_EQ(report["links"].size(), 2U);
  EXPECT_DOUBLE_EQ(report["links"][0]["quality_forward"], 0.9);
  EXPECT_DOUBLE_EQ(report["links"][0]["quality_reverse"], 0.5);
  EXPECT_FALSE(report["nodes"][2]["answered"].get<bool>());
}

}  // namespace
}  // namespace rldp::daemon
