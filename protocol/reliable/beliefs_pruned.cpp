// The beliefs about a packet that goes only along the ways to its audience.

#include <algorithm>

#include "protocol/reliable/beliefs.hpp"
#include "protocol/reliable/tuning.hpp"

namespace rldp::reliable {
namespace {
/// With more children that pass nothing on, repeating a packet is cheaper than hearing from each.
constexpr std::ptrdiff_t most_leaves_checked = 3;
}  // namespace

void Beliefs::aim_at_children(PacketId id, OpenPacket& packet, Time now) {
  for (const Ways::Child& child :
       ways_.children(owner_of(id.stream), store_.find(id)->options.marks(), now)) {
    if (const auto index = view().find(child.node)) packet.belief.set(*index, 1);
    packet.is_named = packet.is_only_way = !packet.is_own;
    packet.not_before = now;
  }
}

// Whoever is named answers, so that the sender knows that the link holds.
void Beliefs::hear_pruned(OpenPacket& packet, const wire::Row& row, ShortId from, Time now) {
  const auto place = std::ranges::find(row.relays, context_.self);
  if (place == row.relays.end()) return;
  const wire::Member& lead = row.members[0];
  packet.owes_mention = true;
  packet.not_before = now + price_.frame_time(packet.bytes) * (place - row.relays.begin());
  if (!row.is_repair) ways_.hear_stand_in(owner_of(lead.id.stream), from, now - lead.age, now);
  const auto lost = std::ranges::find(row.relays, from);
  if (lost <= place || packet.was_sent) return;
  for (auto node = lost; node != row.relays.end(); ++node) {
    const auto index = view().find(*node);
    if (!index || contains(packet.carriers, *node)) continue;
    packet.belief.set(*index, 1);
    packet.is_named = packet.is_only_way = true;
    if (!contains(packet.stand_ins, *node)) packet.stand_ins.push_back(*node);
  }
}

void Beliefs::call_stand_ins(OpenPacket& packet, ShortId child, Time now) {
  const wire::NodeList stand_ins = ways_.stand_ins(child, now);
  const auto index = view().find(child);
  if (stand_ins.empty() || !index) return;
  packet.belief.set(*index, 0);
  packet.lost.push_back(child);
  for (const ShortId node : stand_ins) {
    if (const auto place = view().find(node)) packet.belief.set(*place, 1);
    if (!contains(packet.stand_ins, node)) packet.stand_ins.push_back(node);
  }
}

wire::NodeList Beliefs::name_children(PacketId id, OpenPacket& packet, Time now) {
  Unanswered& unanswered = ways_.unanswered();
  const Duration turnaround = price_.turnaround(packet.traffic_class, packet.bytes);
  const auto may_lack = [&](ShortId node) {
    const auto index = view().find(node);
    return index && *index < view().neighbor_count() && packet.belief.lacks()[*index] > 0;
  };
  const auto children = ways_.children(owner_of(id.stream), store_.find(id)->options.marks(), now);
  const bool checks_leaves =
      std::ranges::count(children, false, &Ways::Child::forwards) <= most_leaves_checked;
  wire::NodeList named;
  for (const auto& [child, forwards] : children) {
    const bool is_due =
        unanswered.is_due(child, times(packet.whole_budget, tuning::check_share), turnaround, now);
    if (!may_lack(child) || !(forwards || (checks_leaves && is_due) || unanswered.is_lost(child) ||
                              contains(packet.belief.silent_relays(), child))) {
      continue;
    }
    unanswered.count(child, turnaround, now);
    if (unanswered.is_lost(child)) call_stand_ins(packet, child, now);
    if (!contains(packet.lost, child)) named.push_back(child);
  }
  for (const ShortId node : packet.stand_ins) {
    if (!may_lack(node) || contains(named, node)) continue;
    unanswered.count(node, turnaround, now);
    named.push_back(node);
  }
  if (!packet.lost.empty()) named.push_back(context_.self);
  named.insert(named.end(), packet.lost.begin(), packet.lost.end());
  named.resize(std::min(named.size(), wire::max_relays));
  return named;
}

}  // namespace rldp::reliable
