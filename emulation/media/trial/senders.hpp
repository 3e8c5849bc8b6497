#pragma once

#include <deque>
#include <map>

#include "emulation/media/trial/trial.hpp"
#include "protocol/engine/engine.hpp"

namespace rldp::lab {

/// Gives a trial's messages to simulated engines. It holds those that may wait as a daemon holds
/// its clients', with a client for each flow, and tells the trial what comes of them. Each engine
/// is named by its index.
class Senders {
 public:
  explicit Senders(Trial& trial);

  /// Throws std::runtime_error if the engine could never take it.
  void offer(MessageIndex message, Engine& source, Time now);
  /// Call it in each of a node's turns. Returns when a message that still waits will expire.
  Time serve(NodeIndex node, Engine& engine, Time now);
  void handle_event(NodeIndex node, const Event& event, Time now);
  /// What waits at a node that stops, or at the end, was never sent.
  void abandon(NodeIndex node);
  void abandon_all();

 private:
  enum class Outcome : std::uint8_t { taken, busy, expired };

  /// How a flow's messages are sent.
  struct Sending {
    std::string topic;
    MessageOptions options;
  };

  Outcome hand_over(MessageIndex message, Engine& engine, Time now);
  Outcome hand_over_piece(MessageIndex message, std::size_t piece, Engine& engine, Time now);

  Trial& trial_;
  std::vector<Sending> flows_;
  /// How many pieces have been taken of each file that has begun.
  std::map<MessageIndex, std::size_t> pieces_taken_;
  /// By node: the messages of its present life that asked for receipts.
  std::vector<std::map<Sequence, MessageIndex>> confirmable_;
  /// By node, then by flow. A node that has held nothing has no queues.
  std::vector<std::vector<std::deque<MessageIndex>>> waiting_;
};

}  // namespace rldp::lab
