// Durable messages on the socket: when they are answered, and how subscribers resume.

#include <fstream>
#include <iterator>

#include "tests/daemon/keeping_node.hpp"

namespace rldp::daemon {
namespace {

using testing::ElementsAre;
using testing::HasSubstr;
using testing::IsEmpty;

class Durable : public KeepingNode {
 protected:
  static Json note(const std::string& text, const std::string& topic = "notes") {
    return {{"op", "send"}, {"topic", topic}, {"text", text}, {"durable", true}};
  }

  void send(const Json& request) { ASSERT_EQ(ask(request).value("message", ""), ""); }

  Session& resume(Cursor after, Json fields = Json::object()) {
    fields.update({{"op", "subscribe"}, {"after", after}});
    return open(fields);
  }

  /// The start of each message's text, and the cause of each gap.
  std::vector<std::string> events(Session& session) {
    std::vector<std::string> texts;
    for (const Json& line : lines(session)) {
      if (!line.contains("event")) continue;
      texts.push_back(line.value("text", line.value("cause", "")).substr(0, 8));
      last_cursor = line.value("cursor", last_cursor);
    }
    return texts;
  }

  Cursor last_cursor = 0;
};

TEST_F(Durable, ASlowDiskHoldsUpOnlyWhatMustWaitForIt) {
  Session& plain = open({{"op", "subscribe"}});
  Session& ordered = open({{"op", "subscribe"}, {"ordered", true}});
  Session& voice = open({{"op", "subscribe"}, {"ordered", true}, {"topic", "voice"}});
  rig->disk_answers = false;
  Session& sender = open(note("kept"));
  send({{"op", "send"}, {"topic", "voice"}, {"text", "spoken"}});
  EXPECT_THAT(lines(sender), IsEmpty());
  EXPECT_THAT(events(plain), ElementsAre("spoken"));
  EXPECT_THAT(events(voice), ElementsAre("spoken"));
  EXPECT_THAT(events(ordered), IsEmpty());
  rig->disk_answers = true;
  EXPECT_EQ(lines(sender).at(0)["ok"], true);
  EXPECT_THAT(events(plain), ElementsAre("kept"));
  EXPECT_THAT(events(ordered), ElementsAre("kept", "spoken"));
}

TEST_F(Durable, AReceiptNeverComesBeforeTheReplyThatExplainsIt) {
  rig->disk_answers = false;
  Json request = note("kept");
  request["receipts"] = true;
  post(*client, request);
  rig->service.handle(Receipt{.seq = 1}, rig->now);
  rig->disk_answers = true;
  const auto heard = lines(*client);
  ASSERT_EQ(heard.size(), 2);
  EXPECT_EQ(heard[1]["event"], "receipt");
}

TEST_F(Durable, CursorsRiseWhateverTheOrderOfDeliveriesOrElseSayWhereToResume) {
  Session& plain = open({{"op", "subscribe"}});
  Session& ordered = open({{"op", "subscribe"}, {"ordered", true}});
  for (const char* text : {"first", "second"}) {
    rig->engine.send(Channel::application, "", as_bytes(text), rig->now, {.durable = true});
  }
  std::vector<Event> polled;
  while (const auto event = rig->engine.poll_event()) polled.insert(polled.begin(), *event);
  for (const Event& event : polled) rig->service.handle(event, rig->now);
  EXPECT_THAT(events(plain), ElementsAre("first", "second"));
  const auto heard = lines(ordered);
  ASSERT_EQ(heard.size(), 3);
  EXPECT_EQ(heard[1].value("resume_after", Cursor{}), heard[2]["cursor"].get<Cursor>() - 1);
  EXPECT_FALSE(heard[2].contains("resume_after"));
}

TEST_F(Durable, ASubscriberResumesAcrossARestart) {
  Session& first = open({{"op", "subscribe"}, {"topic", "notes"}});
  send(note("seen"));
  EXPECT_THAT(events(first), ElementsAre("seen"));
  send(note("missed"));
  send(note("other", "other"));
  restart();
  Session& second = resume(last_cursor, {{"topic", "notes"}});
  send(note("new"));
  EXPECT_THAT(events(second), ElementsAre("missed", "new"));
  EXPECT_THAT(events(resume(last_cursor)), IsEmpty());
  EXPECT_THAT(events(resume(0)), ElementsAre("seen", "missed", "other", "new"));
}

TEST_F(Durable, WhatIsWrittenWhileTheBacklogIsReadComesOnce) {
  send(note("old"));
  rig->disk_answers = false;
  open(note("before"));
  Session& reader = resume(0);
  post(reader, {{"op", "subscribe"}, {"topic", "notes"}, {"after", 0}});
  open(note("after"));
  rig->disk_answers = true;
  EXPECT_THAT(events(reader), ElementsAre("old", "before", "after"));
}

TEST_F(Durable, AReaderThatFallsBehindTakesLittleMemoryAndHasNoGap) {
  Session& reader = resume(0);
  std::vector<std::string> sent;
  for (int number = 0; number < 30; ++number) {
    sent.push_back(std::to_string(10'000'000 + number));
    send(note(sent.back() + std::string(50'000, '.')));
  }
  Session& late = resume(0);
  EXPECT_LT(rig->service.unsent_bytes(), 1'000'000);
  EXPECT_EQ(events(reader), sent);
  EXPECT_EQ(events(late), sent);
}

TEST_F(Durable, WhatTheQuotaPushedOutIsAGap) {
  // Another node's message, which gives way to this node's own.
  rig.reset();
  {
    const auto far = std::make_shared<Message>(
        Message{.node = NodeId{2},
                .seq = 5,
                .source = "far",
                .data = Bytes(60'000, 'x'),
                .options = {.lifetime = max_lifetime, .priority = Priority::low},
                .born = ServiceRig::usual_start});
    const OpenedState state = open_state(scratch.path("state"), 0, "boot", far->born);
    state.store->write(far->born, [&] { state.store->keep({far, far->data.size()}); });
  }
  quota_bytes = 100'000;
  restart();
  send(note("own" + std::string(60'000, ' ')));
  EXPECT_THAT(events(resume(0)), ElementsAre("quota", "own     "));
  EXPECT_EQ(rig->keeper.report()->given_up, 1);
  EXPECT_EQ(ask(note(std::string(200'000, ' ')))["error"], "store_full");
}

TEST_F(Durable, WhatHasExpiredLeavesTheStore) {
  Json brief = note("brief");
  brief["lifetime_ms"] = 5000;
  send(brief);
  send(note("lasting"));
  rig->pass(std::chrono::seconds(6));
  EXPECT_THAT(events(resume(0)), ElementsAre("lasting"));
  EXPECT_EQ(rig->keeper.report()->messages, 1);
}

TEST_F(Durable, DamageThatShowsLaterSetsTheStoreAside) {
  send(note(std::string(5000, 'x') + "precious"));
  rig.reset();
  std::fstream file(scratch.path("state/store.sqlite"));
  const std::string bytes{std::istreambuf_iterator<char>(file), {}};
  file.seekp(static_cast<std::streamoff>(bytes.find("precious"))).put('P').flush();
  restart();
  Session& reader = resume(0);
  EXPECT_THAT(events(reader), IsEmpty());
  EXPECT_THAT(rig->keeper.problem(), HasSubstr("set aside"));
  send(note("new"));
  EXPECT_THAT(events(reader), ElementsAre("new"));
}

}  // namespace
}  // namespace rldp::daemon
