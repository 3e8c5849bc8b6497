#pragma once

#include <map>
#include <vector>

#include "protocol/engine/engine.hpp"

namespace rldp::lab {

/// A node's state folder, in memory. It outlives the node's engines. It is done with each task at
/// once, and its clock runs on while the node is off.
class SimulatedDisk {
 public:
  /// Before an engine is made: names the node's earlier lives in its configuration.
  void recall_lives(StateConfig& state) const;
  /// Gives a new engine all that is kept.
  void start(Engine& engine, Time now);
  /// Carries out the engine's store tasks. Call it before frames or events are polled.
  void serve(Engine& engine, Time now);

  /// Each with its data, unless it is given up.
  const std::map<MessageId, KeptMessage>& kept() const { return kept_; }

 private:
  void discard(const Discard& task);
  std::optional<Bytes> load(const MessageId& id) const;

  std::vector<NodeId> lives_;
  std::map<MessageId, KeptMessage> kept_;
};

}  // namespace rldp::lab
