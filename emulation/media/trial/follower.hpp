#pragma once

#include <optional>

#include "emulation/media/trial/story.hpp"
#include "emulation/scenario/network.hpp"
#include "emulation/scenario/traffic.hpp"
#include "protocol/base/ids.hpp"
#include "protocol/link/interface_traits.hpp"

namespace rldp::lab {

/// Writes one message's story from the frames of a simulated, open network.
class Follower {
 public:
  /// The network outlives it.
  Follower(const Network& network, MessageIndex message, const PlannedMessage& planned);

  void accepted(MessageIndex message, NodeId source, Sequence seq);
  void sent(NodeIndex from, NodeId sender, const Frame& frame, Time now);
  void heard(NodeIndex node, ByteView frame, Time at);
  void delivered(NodeIndex node, MessageIndex message, Time now);
  Story story() const;

 private:
  struct Tracked {
    Bytes bytes;
    Time at;
    std::optional<NodeIndex> addressee;
    StoryFrame told;
  };

  const Network& network_;
  Time offered_at_;
  std::optional<PacketId> packet_;
  Story story_;
  std::vector<Tracked> tracked_;
};

}  // namespace rldp::lab
