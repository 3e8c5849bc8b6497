#include "emulation/media/trial/follower.hpp"

#include "emulation/media/trial/addresses.hpp"
#include "protocol/link/seal.hpp"
#include "protocol/wire/body.hpp"

namespace rldp::lab {
namespace {

std::optional<wire::Body> open_body(NodeId sender, ByteView frame) {
  const auto header = wire::parse_header(frame);
  Bytes plaintext;
  if (!header || header->is_fragment) return std::nullopt;
  if (!unseal(*header, frame, sender_key(Key{}, sender), plaintext)) return std::nullopt;
  return wire::parse_body(plaintext);
}

/// Null if the body has nothing to do with the packet.
const char* role_of(const wire::Body& body, PacketId packet) {
  for (const wire::Row& row : body.rows) {
    for (std::size_t i = 0; i < row.members.size(); ++i) {
      if (row.members[i].id == packet) return row.is_repair || i > 0 ? "mended" : "sent";
    }
  }
  for (const wire::Nack& nack : body.nacks) {
    for (const auto& [first, last] : nack.ranges) {
      if (nack.stream == packet.stream && first <= packet.seq && packet.seq <= last) return "asked";
    }
  }
  return nullptr;
}

}  // namespace

Follower::Follower(const Network& network, MessageIndex message, const PlannedMessage& planned)
    : network_(network),
      offered_at_(planned.at),
      story_{message, planned.flow, planned.source, to_seconds(planned.at - Time{}),
             std::vector<double>(network.size(), -1)} {}

void Follower::accepted(MessageIndex message, NodeId source, Sequence seq) {
  if (message == story_.message) packet_ = {stream_of(short_id(source), Lane::messages), seq};
}

void Follower::sent(NodeIndex from, NodeId sender, const Frame& frame, Time now) {
  if (!packet_ || tracked_.size() == max_story_frames) return;
  const auto body = open_body(sender, frame.bytes);
  const char* role = body ? role_of(*body, *packet_) : nullptr;
  if (role == nullptr) return;
  Tracked& tracked = tracked_.emplace_back(Tracked{to_bytes(frame.bytes), now});
  if (frame.to) tracked.addressee = node_at(*frame.to);
  tracked.told = {role, from, to_seconds(now - offered_at_)};
}

void Follower::heard(NodeIndex node, ByteView frame, Time at) {
  // Unicast copies may have the same bytes.
  for (Tracked& tracked : tracked_) {
    if (tracked.addressee.value_or(node) != node || as_text(tracked.bytes) != as_text(frame)) {
      continue;
    }
    tracked.told.heard_by.push_back(node);
    tracked.told.heard_at.push_back(to_seconds(at - offered_at_));
    return;
  }
}

void Follower::delivered(NodeIndex node, MessageIndex message, Time now) {
  double& at = story_.delivered_at[node];
  if (message == story_.message && at < 0) at = to_seconds(now - offered_at_);
}

Story Follower::story() const {
  Story story = story_;
  for (const Tracked& tracked : tracked_) {
    StoryFrame& told = story.frames.emplace_back(tracked.told);
    if (told.role == "asked") continue;
    const Links links = network_.links_at(tracked.at);
    for (const Hop& hop : links[told.from]) {
      const double had_at = story.delivered_at[hop.to];
      const bool heard = std::count(told.heard_by.begin(), told.heard_by.end(), hop.to) > 0;
      if (heard || (had_at >= 0 && had_at <= told.at)) continue;
      if (tracked.addressee.value_or(hop.to) == hop.to) told.lost_by.push_back(hop.to);
    }
  }
  return story;
}

}  // namespace rldp::lab
