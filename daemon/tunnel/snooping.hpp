#pragma once

// What IGMP and MLD say, in all their versions.

#include <vector>

#include "daemon/tunnel/groups.hpp"

namespace rldp::daemon {

struct GroupTalk {
  /// A querier asks all hosts for all their groups.
  bool is_general_query = false;
  /// A host that wants any of a group's sources is a member.
  std::vector<GroupAddress> joined;
  std::vector<GroupAddress> left;
  /// In the older versions one host's report silences the others, so it may stand for many.
  bool speaks_for_others = false;
};

/// It holds only prunable groups, and is empty for any other packet.
GroupTalk read_group_talk(ByteView frame, const PacketFacts& facts);

}  // namespace rldp::daemon
