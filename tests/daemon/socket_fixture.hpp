#pragma once

#include <gmock/gmock.h>

#include <nlohmann/json.hpp>
#include <sstream>

#include "tests/daemon/service_rig.hpp"

namespace rldp::daemon {

/// Talks to the service in lines, as a client does.
class Socket : public testing::Test, public ServiceRig {
 protected:
  std::string ask(Session& session, const std::string& line) {
    write(session, line + "\n");
    return read(session);
  }

  Session& subscriber(const std::string& fields = "") {
    Session& session = service.open();
    EXPECT_EQ(ask(session, R"({"op":"subscribe")" + fields + "}"), "{\"ok\":true}\n");
    return session;
  }

  static std::shared_ptr<const Message> message(Sequence seq, const std::string& topic = "",
                                                std::size_t size = 1, std::uint64_t node = 1) {
    return std::make_shared<Message>(
        Message{NodeId{node}, seq, "far", Channel::application, topic, Bytes(size, 'x')});
  }

  std::vector<nlohmann::json> lines(Session& session) {
    std::vector<nlohmann::json> objects;
    std::istringstream text(read(session));
    for (std::string line; std::getline(text, line);)
      objects.push_back(nlohmann::json::parse(line));
    return objects;
  }

  std::vector<int> seqs(Session& session) {
    std::vector<int> numbers;
    for (const auto& line : lines(session)) numbers.push_back(line.value("seq", -1));
    return numbers;
  }
};

}  // namespace rldp::daemon
