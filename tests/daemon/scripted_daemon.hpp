#pragma once

#include <gmock/gmock.h>

#include <ctime>
#include <rldp/client.hpp>

#include "lib/client/unix_socket.hpp"
#include "tests/daemon/scratch_folder.hpp"

namespace rldp::client {

/// On the clock that the socket's times are of.
struct Stopwatch {
  static std::chrono::microseconds now() {
    timespec time{};
    ::clock_gettime(CLOCK_BOOTTIME, &time);
    return std::chrono::seconds(time.tv_sec) + std::chrono::microseconds(time.tv_nsec / 1000);
  }
  std::chrono::microseconds elapsed() const { return now() - started; }

  std::chrono::microseconds started = now();
};

/// A connection to a daemon whose lines the test writes.
class ScriptedDaemon : public testing::Test {
 protected:
  Connection connect() {
    EXPECT_EQ(at_socket_path(::bind, listener_, folder_.path("socket")), 0);
    ::listen(listener_.get(), 8);
    Connection connection(folder_.path("socket"));
    daemon_ = Descriptor(::accept4(listener_.get(), nullptr, nullptr, SOCK_NONBLOCK));
    return connection;
  }

  void answer_status(const std::string& fields) {
    EXPECT_EQ(heard(), "{\"op\":\"status\"}\n");
    say(R"({"ok":true,)" + fields + "}\n");
    EXPECT_FALSE(connection_.poll());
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
  Descriptor listener_ = open_unix_socket();
  Descriptor daemon_;
  Stopwatch since_connecting_;
  Connection connection_ = connect();
};

}  // namespace rldp::client
