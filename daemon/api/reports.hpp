#pragma once

// The JSON objects that reports are answered with.

#include <optional>
#include <string>
#include <vector>

#include "daemon/os/counts.hpp"
#include "daemon/state/keeper.hpp"
#include "daemon/tunnel/report.hpp"
#include "lib/radio/state.hpp"
#include "protocol/engine/engine.hpp"
#include "protocol/survey/answer.hpp"

namespace rldp::daemon {

struct InterfaceStatus {
  std::string name;
  std::string_view state;
  /// Absent while the interface is missing.
  std::optional<radio::MacAddress> address;
  std::size_t mtu = 0;
  std::string problem;
  std::optional<radio::RadioState> radio;
  /// Absent while the engine does not use it.
  std::optional<InterfaceReport> air;
};

struct Status {
  std::string name;
  NodeId node{};
  std::string mode;
  Duration uptime{};
  Time now;
  MemoryLimit memory;
  std::size_t neighbors = 0;
  std::size_t keys = 0;
  std::size_t clients = 0;
  std::optional<std::string> tun;
  /// What the radios are asked to join.
  std::optional<radio::Wlan> join;
  std::vector<InterfaceStatus> interfaces;
  std::vector<std::string> warnings;
  NetworkReport network;
  /// Whether the mode honours audiences, receipts and durable messages.
  bool has_all_options = false;
  std::optional<TunnelReport> tunnel;
  std::optional<StateReport> state;
};

/// A neighbour, with what only the daemon knows of it.
struct NeighborStatus {
  NeighborReport report;
  std::string interface;
  std::optional<int> signal_dbm;
};

/// Adds warnings of its own for what `network` holds.
std::string status_json(const Status& status);
/// What the rest of the network should know of it.
Faults faults_of(const Status& status);
std::string neighbors_json(const std::vector<NeighborStatus>& neighbors,
                           const std::vector<InterfaceStatus>& interfaces, Time now);
std::string generations_json(const std::vector<GenerationReport>& generations, Time now);
/// Holds only numbers unless `describe` is set, as programs may subtract one from another.
std::string stats_json(const Stats& stats, const Counts& counts,
                       const std::vector<InterfaceStatus>& interfaces, bool describe);
std::string ping_json(const Answers& answers);
/// Lists each link once, with the quality of each direction as its receiver measures it.
/// `names` serve for the nodes that did not answer.
std::string topology_json(NodeId own, const Answers& answers,
                          const std::map<NodeId, std::string>& names = {});

}  // namespace rldp::daemon
