#pragma once

#include <set>

#include "emulation/scenario/scenario.hpp"
#include "protocol/base/bytes.hpp"

namespace rldp::lab {

inline constexpr std::string_view lab_topic = "lab";

/// The topic that all flows share, or one made from it for a flow with listeners.
std::string topic_of(const Scenario& scenario, std::size_t flow,
                     std::string_view shared = lab_topic);
/// The topics that a node's programs subscribe to.
std::set<std::string> topics_heard_by(const Scenario& scenario, NodeIndex node,
                                      std::string_view shared = lab_topic);

using MessageIndex = std::size_t;

/// One of the messages that a file is sent as.
struct FilePiece {
  MessageIndex file = 0;
  std::size_t number = 0;
};

struct PlannedMessage {
  Time at;
  NodeIndex source = 0;
  std::size_t flow = 0;
  std::size_t bytes = 0;
  /// Its place among the messages of its flow.
  std::size_t turn = 0;

  bool is_file() const { return bytes > max_message_bytes; }
  /// How many messages it is sent as.
  std::size_t pieces() const { return is_file() ? (bytes - 1) / file_piece_bytes + 1 : 1; }
};

/// The messages of one run. Each payload follows from its number, so none needs keeping.
class Traffic {
 public:
  /// The scenario is valid, and outlives the traffic.
  Traffic(const Scenario& scenario, std::uint64_t seed);

  /// In order of time.
  const std::vector<PlannedMessage>& messages() const { return messages_; }
  /// Of all flows. A node may stand more than once.
  const std::vector<NodeIndex>& sources() const { return sources_; }

  /// Not of a file.
  Bytes payload(MessageIndex message) const;
  Bytes payload(FilePiece piece) const;
  /// The message that has exactly these bytes, if any.
  std::optional<MessageIndex> identify(ByteView payload) const;
  std::optional<FilePiece> identify_piece(ByteView payload) const;

 private:
  const std::vector<Flow>& flows_;
  std::vector<NodeIndex> sources_;
  std::vector<PlannedMessage> messages_;
  /// Payloads are windows on these random bytes.
  Bytes noise_;

  void plan_flow(const Scenario& scenario, std::size_t index, Random& random);
  ByteView body(MessageIndex message) const;
  ByteView body(FilePiece piece) const;
};

}  // namespace rldp::lab
