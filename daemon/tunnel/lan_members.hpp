#pragma once

#include <chrono>
#include <map>
#include <set>
#include <utility>

#include "daemon/tunnel/snooping.hpp"
#include "protocol/base/time.hpp"

namespace rldp::daemon {

/// The groups that the hosts of a bridged LAN have joined, from their reports. It only listens: a
/// query of its own would turn on the switches' snooping, and so change what hosts receive.
class LanMembers {
 public:
  /// Past this, it never again claims to know all.
  static constexpr std::size_t max_groups = 1024;
  /// Past this, a group ends only when queries go unanswered.
  static constexpr std::size_t max_hosts_of_group = 16;
  static constexpr std::size_t max_queriers = 16;
  /// Longer than hosts may take to answer a query.
  static constexpr Duration answering_time = std::chrono::seconds(30);
  /// Two of the usual intervals between queries, and the time to answer.
  static constexpr Duration membership_time = std::chrono::seconds(280);

  /// Returns whether the frame told of a membership.
  bool handle_frame(ByteView frame, const PacketFacts& facts, Time now);
  /// Forgets the groups whose hosts have stopped answering queries.
  void expire(Time now);

  /// Whether every host that could want this packet has had to report. Without a querier, one that
  /// joined before we listened stays unknown.
  bool knows_all_for(const PacketFacts& packet, Time now) const;
  bool has_querier(Time now) const;
  std::set<GroupAddress> groups() const;

 private:
  /// Each VLAN has its own queriers, for IPv4 and for IPv6.
  using Segment = std::pair<std::array<VlanTag, 2>, bool>;

  struct Querier {
    Time first_heard;
    Time last_heard;
  };

  struct Members {
    std::set<decltype(Endpoints::station)> hosts;
    bool has_others = false;
    Time reported_at;
  };

  static Segment segment_of(const PacketFacts& facts);
  bool is_queried(const Segment& segment, Time now) const;

  std::map<Segment, Querier> queriers_;
  std::map<std::pair<Segment, GroupAddress>, Members> groups_;
  bool has_overflowed_ = false;
};

}  // namespace rldp::daemon
