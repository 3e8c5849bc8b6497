#include <gmock/gmock.h>
#include <poll.h>
#include <rldp/client.h>

#include <memory>
#include <string>
#include <string_view>
#include <thread>

#include "lib/client/unix_socket.hpp"
#include "tests/daemon/scratch_folder.hpp"

namespace rldp {
namespace {

using testing::HasSubstr;

/// A connection to a daemon whose lines the test writes.
class CLibrary : public testing::Test {
 protected:
  CLibrary() {
    EXPECT_EQ(at_socket_path(::bind, listener_, folder_.path("socket")), 0);
    ::listen(listener_.get(), 1);
    std::thread greeter([this] {
      pollfd incoming{listener_.get(), POLLIN, 0};
      ::poll(&incoming, 1, patience_ms);
      daemon_ = Descriptor(::accept4(listener_.get(), nullptr, nullptr, SOCK_NONBLOCK));
      say(R"({"ok":true,"features":["priority","to","receipts","durable"]})");
      say(R"({"ok":true})");
    });
    connection_ = rldp_connect(folder_.path("socket").c_str());
    greeter.join();
    heard();
  }

  ~CLibrary() override {
    rldp_options_free(options_);
    rldp_close(connection_);
  }

  void say(const std::string& line) const {
    EXPECT_GT(::write(daemon_.get(), (line + '\n').c_str(), line.size() + 1), 0);
  }

  std::string heard() const {
    std::string bytes(4096, '\0');
    const ssize_t count = ::read(daemon_.get(), bytes.data(), bytes.size());
    return bytes.substr(0, count > 0 ? static_cast<std::size_t>(count) : 0);
  }

  const rldp_event* next(int kind) {
    const rldp_event* event = nullptr;
    EXPECT_EQ(rldp_receive(connection_, patience_ms, &event), 1);
    EXPECT_EQ(rldp_event_kind(event), kind);
    return event;
  }

  static constexpr int patience_ms = 60'000;
  ScratchFolder folder_;
  Descriptor listener_ = open_unix_socket();
  Descriptor daemon_;
  rldp_connection* connection_ = nullptr;
  rldp_options* options_ = rldp_options_new();
};

TEST_F(CLibrary, SendsAndGetsItsReceiptInAnEventLoop) {
  rldp_options_add_to(options_, "robot");
  rldp_options_set_flags(options_, RLDP_RECEIPTS | RLDP_DURABLE | RLDP_PROGRESS);
  rldp_options_set_priority(options_, RLDP_PRIORITY_HIGH);
  uint64_t ticket = 0;
  ASSERT_EQ(rldp_post_send(connection_, "t", "\xff", 1, options_, &ticket), 0);
  EXPECT_EQ(rldp_unsent_bytes(connection_), 0U);
  EXPECT_THAT(heard(), HasSubstr(R"("topic":"t","progress":true,"priority":"high","to":["robot"],)"
                                 R"("receipts":true,"durable":true,"data":"/w==")"));
  say(R"({"ok":true,"seq":7})");
  say(R"({"event":"progress","seq":7,"sent":1,"total":2})");
  say(R"({"event":"receipt","seq":7,"source":"robot","node":"01","subscribers":2})");
  pollfd readable{rldp_fd(connection_), POLLIN, 0};
  EXPECT_EQ(::poll(&readable, 1, 0), 1);
  EXPECT_EQ(rldp_event_number(next(RLDP_EVENT_REPLY), "ticket"), ticket);
  EXPECT_EQ(rldp_event_number(next(RLDP_EVENT_PROGRESS), "total"), 2U);
  const rldp_event* event = next(RLDP_EVENT_RECEIPT);
  EXPECT_STREQ(rldp_event_text(event, "source"), "robot");
  EXPECT_EQ(rldp_event_number(event, "seq"), 7U);
  EXPECT_EQ(rldp_receive(connection_, 0, &event), 0);
}

TEST_F(CLibrary, GivesFieldsByTheirNames) {
  say(R"({"ok":true})");
  ASSERT_EQ(rldp_subscribe_after(connection_, "t", RLDP_ORDERED, 4), 0);
  EXPECT_THAT(heard(), HasSubstr(R"("topic":"t","ordered":true,"after":4)"));
  say(R"({"event":"gap","cause":"quota","source":"","node":"","first":1,"last":1,"count":1,"cursor":5})");
  say(R"({"event":"message","topic":"t","source":"pi","node":"01","seq":3,"data":"AP8=","cursor":6})");
  say(R"({"event":"file"})");
  EXPECT_STREQ(rldp_event_text(next(RLDP_EVENT_GAP), "cause"), "quota");
  const rldp_event* message = next(RLDP_EVENT_MESSAGE);
  EXPECT_EQ(std::string_view(static_cast<const char*>(rldp_event_data(message)),
                             rldp_event_size(message)),
            std::string_view("\0\xff", 2));
  EXPECT_EQ(rldp_event_number(message, "cursor"), 6U);
  EXPECT_STREQ(rldp_event_text(message, "colour"), "");
  EXPECT_STREQ(rldp_event_text(next(RLDP_EVENT_OTHER), "event"), "file");
}

TEST_F(CLibrary, TurnsEachFailureIntoACode) {
  const auto code_of = [](int result) {
    return result == -1 ? std::string(rldp_error_code()) : "";
  };
  EXPECT_EQ(code_of(rldp_send(nullptr, "t", "", 0, nullptr, nullptr)), "bad_request");
  rldp_options_set_flags(options_, RLDP_ONLY_SUBSCRIBERS);
  EXPECT_EQ(code_of(rldp_post_send(connection_, "t", "", 0, options_, nullptr)), "unsupported");
  EXPECT_EQ(code_of(rldp_send(connection_, "t", nullptr, 1, nullptr, nullptr)), "bad_request");
  EXPECT_EQ(code_of(rldp_options_set_flags(options_, RLDP_ORDERED)), "bad_request");
  EXPECT_EQ(code_of(rldp_options_set_priority(options_, 3)), "bad_request");
  EXPECT_EQ(code_of(rldp_subscribe(connection_, nullptr, RLDP_DURABLE)), "bad_request");
  EXPECT_EQ(heard(), "");
  say(R"({"ok":false,"error":"no_state","message":"why"})");
  EXPECT_EQ(rldp_request(connection_, "{}"), nullptr);
  EXPECT_STREQ(rldp_error_message(), "why");
  daemon_ = Descriptor();
  EXPECT_EQ(code_of(rldp_send(connection_, nullptr, nullptr, 0, nullptr, nullptr)), "disconnected");
  EXPECT_EQ(rldp_connect(folder_.path("absent").c_str()), nullptr);
  EXPECT_STREQ(rldp_error_code(), "unreachable");
}

}  // namespace
}  // namespace rldp
