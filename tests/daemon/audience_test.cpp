// The daemon's part in audiences and receipts.

#include "tests/daemon/socket_fixture.hpp"

namespace rldp::daemon {
namespace {

using testing::ContainsRegex;
using testing::ElementsAre;
using testing::HasSubstr;
using testing::IsEmpty;

using SocketAudience = Socket;

TEST_F(SocketAudience, ARefusalGivesTheCure) {
  Session& client = service.open();
  const auto send = [&](const std::string& fields) {
    return ask(client, R"({"op":"send","text":"x",)" + fields + "}");
  };
  const std::string crowd = nlohmann::json(std::vector<std::string>(65, "a")).dump();
  for (const std::string& to : {std::string("[]"), std::string("\"a\""), crowd}) {
    EXPECT_THAT(send(R"("to":)" + to), ContainsRegex("bad_request.*1 to 64 nodes"));
  }
  for (const std::string to : {"[3]", "[\"\"]"}) {
    EXPECT_THAT(send(R"("to":)" + to), ContainsRegex("bad_request.*name or id"));
  }
  EXPECT_THAT(send(R"("to":["a"],"latest":true)"), HasSubstr("leave one of them out"));
  EXPECT_THAT(send(R"("receipts":1)"), HasSubstr("true or false"));
  EXPECT_THAT(send(R"("durable":true)"), ContainsRegex("no_state.*--state FOLDER"));
  for (const std::string request : {R"({"op":"subscribe","after":0})", R"({"op":"files"})"}) {
    EXPECT_THAT(ask(client, request), ContainsRegex("no_state.*--state FOLDER"));
  }
}

TEST_F(SocketAudience, AMessageForOthersIsNotDeliveredAtItsSource) {
  Session& listener = subscriber();
  Session& client = service.open();
  ask(client, R"({"op":"send","text":"x","to":["far"]})");
  ask(client, R"({"op":"send","text":"x","to":["far","pi"]})");
  EXPECT_THAT(seqs(listener), ElementsAre(2));
}

TEST_F(SocketAudience, AReceiptGoesToItsSenderAloneWhileThatIsConnected) {
  Session& other = subscriber(R"(,"topic":"other")");
  Session& sender = service.open();
  ask(sender, R"({"op":"send","text":"x","receipts":true})");
  sender.requests.finish(now);
  EXPECT_FALSE(sender.done());
  const Receipt receipt{.seq = 1, .node = NodeId{0xab}, .source = "far\x1b", .subscribers = 2};
  service.handle(receipt, now);
  EXPECT_EQ(read(sender), R"({"event":"receipt","seq":1,"source":"far\u001b",)"
                          R"("node":"00000000000000ab","subscribers":2})"
                          "\n");
  service.close(sender);
  service.handle(receipt, now);
  EXPECT_THAT(read(other), IsEmpty());
}

TEST_F(SocketAudience, InterestsFollowTheSubscriptions) {
  Session& video = subscriber(R"(,"topic":"video")");
  EXPECT_EQ(service.poll_interests(), (Interests{{topic_key("video")}}));
  EXPECT_EQ(service.poll_interests(), std::nullopt);
  Session& all = subscriber();
  EXPECT_EQ(service.poll_interests(), (Interests{{topic_key("video")}, true}));
  ask(video, R"({"op":"unsubscribe","topic":"video"})");
  EXPECT_EQ(service.poll_interests(), (Interests{{}, true}));
  service.close(all);
  EXPECT_EQ(service.poll_interests(), Interests{});
}

TEST(Reports, StatusNamesNodesOfEachEarlierVersionApart) {
  const auto status = nlohmann::json::parse(
      status_json({.network = {.older = {{NodeId{0xabcdULL << 48}, "two"}}}}));
  EXPECT_EQ(status["older"].dump(), R"([{"name":"two","node":"abcd000000000000"}])");
  EXPECT_EQ(status["outdated"].dump(), "[]");
  EXPECT_THAT(status["warnings"].dump(), HasSubstr("version 0.2 runs on two#abcd"));
}

}  // namespace
}  // namespace rldp::daemon
