#pragma once

#include <deque>

#include "emulation/media/trial/trial.hpp"

namespace rldp {
class Engine;
}

namespace rldp::lab {

/// Gives a trial's messages to simulated engines. It holds those that may wait as a daemon holds
/// its clients', with a client for each flow.
class Senders {
 public:
  explicit Senders(Trial& trial);

  /// Throws std::runtime_error if the engine could never take it.
  void offer(MessageIndex message, Engine& source, Time now);
  /// Call it in each of a node's turns. Returns when a message that still waits will expire.
  Time serve(NodeIndex node, Engine& engine, Time now);
  /// What waits at a node that stops, or at the end, was never sent.
  void abandon(NodeIndex node);
  void abandon_all();

 private:
  enum class Outcome : std::uint8_t { taken, busy, expired };

  Outcome hand_over(MessageIndex message, Engine& engine, Time now);

  Trial& trial_;
  /// By node, then by flow. A node that has held nothing has no queues.
  std::vector<std::vector<std::deque<MessageIndex>>> waiting_;
};

}  // namespace rldp::lab
