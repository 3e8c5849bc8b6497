#include <gmock/gmock.h>

#include <rldp/client.hpp>
#include <variant>

#include "tests/daemon/scripted_daemon.hpp"

namespace rldp::client {
namespace {

class ClientDistribution : public ScriptedDaemon {
 protected:
  void has_all_features() {
    answer_status(R"("features":["to","only_subscribers","receipts","durable"])");
  }
};

constexpr std::string_view later_kinds =
    R"({"event":"receipt","seq":7,"source":"pi","node":"01","subscribers":2})"
    "\n"
    R"({"event":"file"})"
    "\n";

TEST_F(ClientDistribution, SendsNothingToADaemonThatWouldIgnoreAnOption) {
  answer_status(R"("features":["lifetime","priority","latest"])");
  const auto is_refused = testing::Throws<Error>(testing::Property(&Error::code, "unsupported"));
  for (const Distribution& each :
       {Distribution{.to = {"pi"}}, Distribution{.only_subscribers = true},
        Distribution{.receipts = true}, Distribution{.durable = true}}) {
    EXPECT_THAT([&] { connection_.send_as("t", "", each); }, is_refused);
    EXPECT_THAT([&] { connection_.post_send_as("t", "", each); }, is_refused);
  }
  EXPECT_THAT([&] { connection_.subscribe_after({}); }, is_refused);
  EXPECT_THAT([&] { connection_.post_subscribe_after({}); }, is_refused);
  EXPECT_EQ(heard(), "");
}

TEST_F(ClientDistribution, WritesEachOption) {
  has_all_features();
  EXPECT_THROW(connection_.post_send_as("t", "", {.to = {""}}), Error);
  connection_.post_send_as("t", "hi", {{"a", "\"b"}, true, true, true});
  EXPECT_EQ(heard(), R"({"op":"send","topic":"t","to":["a","\"b"],"only_subscribers":true,)"
                     R"("receipts":true,"durable":true,"text":"hi"})"
                     "\n");
  connection_.post_subscribe_after({.after = 0});
  EXPECT_EQ(heard(), "{\"op\":\"subscribe\",\"clock\":true,\"after\":0}\n");
}

TEST_F(ClientDistribution, GivesLaterKindsOnlyToACallerWhoAsks) {
  has_all_features();
  say(later_kinds);
  EXPECT_FALSE(connection_.poll());
  say(later_kinds);
  say("{\"ok\":true}\n");
  connection_.subscribe();
  const auto receipt = std::get<Receipt>(connection_.receive_any({}).value_or(Reply{}));
  EXPECT_THAT(receipt, testing::FieldsAre(7U, "pi", "01", 2U));
  EXPECT_EQ(std::get<OtherEvent>(connection_.receive_any({}).value_or(Reply{})).kind, "file");
}

TEST_F(ClientDistribution, TellsThePlaceOfADurableMessageAlone) {
  has_all_features();
  const std::string start =
      R"({"event":"message","topic":"t","source":"pi","node":"01","seq":3,"text":"")";
  say(start + ",\"cursor\":9}\n" + start + ",\"cursor\":12,\"resume_after\":9}\n" + start + "}\n");
  for (const std::uint64_t cursor : {9U, 12U}) {
    connection_.receive();
    EXPECT_THAT(connection_.last_place(), testing::Optional(testing::FieldsAre(cursor, 9U)));
  }
  connection_.receive();
  EXPECT_FALSE(connection_.last_place());
}

}  // namespace
}  // namespace rldp::client
