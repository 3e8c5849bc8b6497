#include "daemon/tunnel/gateway.hpp"

#include "daemon/tunnel/lan_frames.hpp"

namespace rldp::daemon {
namespace {

constexpr std::size_t max_vlans = 8;
constexpr Duration vlan_memory = std::chrono::minutes(10);
constexpr std::size_t max_passages = 8192;
/// Under the time of a takeover, so that what a gateway saw before it stood by is forgotten.
constexpr Duration passage_memory = std::chrono::seconds(3);

/// Leaves out the tags and the padding, which switches change.
std::size_t hash_of(const Datagram& datagram) {
  const PacketFacts& facts = datagram.facts;
  const ByteView packet =
      ByteView(datagram.frames.front()).first(facts.padding_at).subspan(facts.packet_at);
  const std::hash<std::string_view> hash;
  return hash(as_text(packet)) ^ hash(as_text(facts.flow.endpoints.station));
}

}  // namespace

Gateway::Gateway(NodeId self, std::string name, Time now)
    : self_(self), election_(self, std::move(name), now), passages_(max_passages) {}

void Gateway::handle_link_change() {
  election_.hurry();
  advertised_at_ = long_ago;
}

void Gateway::note_vlan(VlanTag vlan, Time now) {
  if (vlan == VlanTag{} || (vlans_.size() == max_vlans && !vlans_.contains(vlan))) return;
  if (vlans_.insert_or_assign(vlan, now).second) handle_link_change();
}

bool Gateway::comes_back(const Datagram& datagram, Heading heading, Time now) {
  const std::size_t hash = hash_of(datagram);
  Passage& last = passages_[hash % max_passages];
  if (last.hash != hash || last.heading == heading || now - last.at > passage_memory) {
    last = {hash, heading, now};
    return false;
  }
  if (now - looped_at_ > Election::interval) election_.hurry();
  looped_at_ = now;
  return true;
}

std::vector<Bytes> Gateway::poll_frames(Time now) {
  const auto announcement = election_.poll_announcement(now);
  if (!announcement) return {};
  // One may be lost, so a newcomer repeats it.
  const bool advertise = now - advertised_at_ >= advertisement_interval ||
                         election_.role(now) == GatewayRole::listening;
  if (advertise) advertised_at_ = now;

  std::vector<Bytes> frames;
  const auto speak_on = [&](VlanTag vlan) {
    frames.push_back(announcement_frame(*announcement, vlan));
    if (!advertise) return;
    for (Bytes& frame : advertisement_frames(self_, vlan)) frames.push_back(std::move(frame));
  };
  speak_on(VlanTag{});
  std::erase_if(vlans_, [&](const auto& vlan) { return now - vlan.second > vlan_memory; });
  for (const auto& [vlan, seen_at] : vlans_) speak_on(vlan);
  return frames;
}

}  // namespace rldp::daemon
