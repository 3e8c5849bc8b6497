#pragma once

#include <chrono>
#include <condition_variable>
#include <functional>
#include <mutex>
#include <optional>
#include <thread>

#include "cli/query.hpp"

namespace rldp::cli {

/// Asks the daemon again and again, on a thread of its own, for as long as someone looks. So any
/// number of open pages costs the network as much as one, and none costs it nothing.
class Poller {
 public:
  using Clock = std::chrono::steady_clock;
  struct Reading {
    /// An object, which has only an "error" if the daemon did not answer.
    Json reports;
    Clock::duration pause{};
  };
  using Read = std::function<Reading(client::Connection&)>;

  Poller(std::string socket, Read read);
  ~Poller();

  /// Nothing while the last reading is out of date. Each call keeps the readings coming.
  std::optional<Json> fresh();

 private:
  void run();

  std::string socket_;
  Read read_;
  std::mutex mutex_;
  std::condition_variable changed_;
  Json reports_;
  Clock::time_point stale_at_;
  bool is_wanted_ = false;
  bool is_stopping_ = false;
  std::thread thread_;
};

}  // namespace rldp::cli
