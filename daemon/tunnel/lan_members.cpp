#include "daemon/tunnel/lan_members.hpp"

#include <algorithm>

namespace rldp::daemon {

LanMembers::Segment LanMembers::segment_of(const PacketFacts& facts) {
  return {facts.flow.endpoints.vlans, facts.is_ipv6};
}

bool LanMembers::handle_frame(ByteView frame, const PacketFacts& facts, Time now) {
  const GroupTalk talk = read_group_talk(frame, facts);
  const Segment segment = segment_of(facts);
  const auto& host = facts.flow.endpoints.station;
  if (talk.is_general_query && (queriers_.size() < max_queriers || queriers_.contains(segment))) {
    queriers_.try_emplace(segment, Querier{now, now}).first->second.last_heard = now;
  }
  for (const GroupAddress& group : talk.joined) {
    if (groups_.size() == max_groups && !groups_.contains({segment, group})) {
      has_overflowed_ = true;
      continue;
    }
    Members& members = groups_[{segment, group}];
    members.reported_at = now;
    if (members.hosts.size() < max_hosts_of_group) members.hosts.insert(host);
    members.has_others |= talk.speaks_for_others || !members.hosts.contains(host);
  }
  for (const GroupAddress& group : talk.left) {
    const auto found = groups_.find({segment, group});
    if (found == groups_.end()) continue;
    found->second.hosts.erase(host);
    if (found->second.hosts.empty() && !found->second.has_others) groups_.erase(found);
  }
  return !talk.joined.empty() || !talk.left.empty();
}

// One query, or its answer, may be lost, so it takes two.
bool LanMembers::is_queried(const Segment& segment, Time now) const {
  const auto found = queriers_.find(segment);
  if (found == queriers_.end()) return false;
  const auto& [first_heard, last_heard] = found->second;
  return last_heard > first_heard && now - first_heard >= answering_time &&
         now - last_heard <= membership_time;
}

void LanMembers::expire(Time now) {
  std::erase_if(queriers_, [now](const auto& entry) {
    return now - entry.second.last_heard > membership_time;
  });
  std::erase_if(groups_, [&](const auto& entry) {
    return now - entry.second.reported_at > membership_time && is_queried(entry.first.first, now);
  });
}

bool LanMembers::knows_all_for(const PacketFacts& packet, Time now) const {
  return !has_overflowed_ && is_queried(segment_of(packet), now);
}

bool LanMembers::has_querier(Time now) const {
  return std::ranges::any_of(queriers_,
                             [&](const auto& entry) { return is_queried(entry.first, now); });
}

std::set<GroupAddress> LanMembers::groups() const {
  std::set<GroupAddress> groups;
  for (const auto& entry : groups_) groups.insert(entry.first.second);
  return groups;
}

}  // namespace rldp::daemon
