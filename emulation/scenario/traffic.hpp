#pragma once

#include "emulation/scenario/scenario.hpp"
#include "lib/base/bytes.hpp"

namespace rldp::lab {

inline constexpr std::string_view lab_topic = "lab";

using MessageIndex = std::size_t;

struct PlannedMessage {
  Time at;
  NodeIndex source = 0;
  std::size_t flow = 0;
  std::size_t bytes = 0;
  /// Its place among the messages of its flow.
  std::size_t turn = 0;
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

  Bytes payload(MessageIndex message) const;
  /// The message that has exactly these bytes, if any.
  std::optional<MessageIndex> identify(ByteView payload) const;

 private:
  const std::vector<Flow>& flows_;
  std::vector<NodeIndex> sources_;
  std::vector<PlannedMessage> messages_;
  /// Payloads are windows on these random bytes.
  Bytes noise_;

  void plan_flow(const Scenario& scenario, std::size_t index, Random& random);
  ByteView body(MessageIndex message) const;
};

}  // namespace rldp::lab
