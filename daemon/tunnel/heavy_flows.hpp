#pragma once

#include <chrono>
#include <map>
#include <optional>

#include "daemon/tunnel/datagrams.hpp"
#include "protocol/base/rate_meter.hpp"

namespace rldp::daemon {

/// Chooses the datagrams that go only towards their group's members: those of heavy flows.
class HeavyFlows {
 public:
  static constexpr double least_bits_per_second = 100e3;
  /// A flow goes to all until it has been heavy for this long, which is as long as the network may
  /// take to learn of a member.
  static constexpr Duration notice_time = std::chrono::seconds(2);
  /// One datagram goes to all this often, so that a node in doubt learns of the group.
  static constexpr Duration sample_interval = std::chrono::seconds(5);
  /// Further flows go to all.
  static constexpr std::size_t max_flows = 1024;

  /// Takes each datagram as it is offered. Nothing means that it goes to all.
  std::optional<AudienceKey> interest_for(const Datagram& datagram, Time now);
  /// How many flows are pruned now.
  std::size_t count(Time now) const;

 private:
  struct Flow {
    /// In bits. It is slow enough to see across the pauses between a video's pictures.
    RateMeter rate{std::chrono::seconds(2)};
    Time light_at;
    Time sent_to_all_at;

    bool is_pruned(Time now) const;
  };

  std::map<FlowKey, Flow> flows_;
  Time swept_at_ = long_ago;
};

}  // namespace rldp::daemon
