#pragma once

#include <chrono>
#include <string>

#include "lib/client/descriptor.hpp"

namespace rldp::client {

/// Tells a daemon that is frozen from one that only waits for the air. While one call waits, it
/// asks for the status now and then, on a connection of its own.
class Pulse {
 public:
  using Clock = std::chrono::steady_clock;

  Pulse(const std::string& socket_path, std::chrono::milliseconds patience);

  /// Gives the time to check again, or throws "timeout" once the patience has run out with no sign
  /// of life.
  Clock::time_point check();

 private:
  void take_answer(Clock::time_point now);
  void ask();

  const std::string& socket_path_;
  Clock::duration patience_;
  Clock::time_point answered_at_ = Clock::now();
  /// The first try since the last answer.
  Clock::time_point asked_at_;
  Descriptor question_;
};

}  // namespace rldp::client
