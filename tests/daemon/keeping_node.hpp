#pragma once

#include <gmock/gmock.h>

#include <nlohmann/json.hpp>
#include <sstream>

#include "tests/daemon/scratch_folder.hpp"
#include "tests/daemon/service_rig.hpp"

namespace rldp::daemon {

/// A lone node with a state folder, which can be started again.
class KeepingNode : public testing::Test {
 protected:
  using Json = nlohmann::json;

  KeepingNode() { restart(); }

  void restart() {
    const Time now = rig ? rig->now : ServiceRig::usual_start;
    rig.reset();
    rig = std::make_unique<ServiceRig>(open_state(scratch.path("state"), quota_bytes, "boot", now),
                                       ++lives, now);
    client = &rig->service.open();
  }

  /// Reads until nothing more comes.
  std::vector<Json> lines(Session& session) {
    std::vector<Json> objects;
    while (true) {
      rig->settle();
      std::istringstream text(rig->read(session));
      if (text.peek() == EOF) return objects;
      for (std::string line; std::getline(text, line);) objects.push_back(Json::parse(line));
    }
  }

  void post(Session& session, const Json& request) { rig->write(session, request.dump() + "\n"); }

  /// Lets time pass while the air is full.
  Json ask(const Json& request) {
    post(*client, request);
    for (int step = 0; client->current && step < 10'000; ++step) {
      rig->pass(std::chrono::milliseconds(20));
    }
    return lines(*client).at(0);
  }

  Session& open(const Json& request) {
    Session& session = rig->service.open();
    post(session, request);
    return session;
  }

  ScratchFolder scratch;
  std::uint64_t quota_bytes = 64 << 20;
  std::uint64_t lives = 0;
  std::unique_ptr<ServiceRig> rig;
  Session* client = nullptr;
};

}  // namespace rldp::daemon
