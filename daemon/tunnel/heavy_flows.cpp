#include "daemon/tunnel/heavy_flows.hpp"

#include <algorithm>

#include "daemon/tunnel/groups.hpp"

namespace rldp::daemon {

bool HeavyFlows::Flow::is_pruned(Time now) const {
  return rate.rate(now) > least_bits_per_second && now - light_at >= notice_time;
}

std::optional<AudienceKey> HeavyFlows::interest_for(const Datagram& datagram, Time now) {
  const auto group = prunable_group(datagram.facts);
  if (!group) return std::nullopt;
  if (now - swept_at_ >= sample_interval) {
    swept_at_ = now;
    std::erase_if(flows_, [now](const auto& entry) {
      return entry.second.rate.rate(now) < least_bits_per_second / 10;
    });
  }
  if (flows_.size() == max_flows && !flows_.contains(datagram.facts.flow)) return std::nullopt;

  Flow& flow = flows_[datagram.facts.flow];
  if (flow.rate.rate(now) <= least_bits_per_second) flow.light_at = now;
  flow.rate.add(8 * datagram.bytes(), now);
  if (flow.is_pruned(now) && now - flow.sent_to_all_at < sample_interval) return group_key(*group);
  flow.sent_to_all_at = now;
  return std::nullopt;
}

std::size_t HeavyFlows::count(Time now) const {
  return static_cast<std::size_t>(std::ranges::count_if(
      flows_, [now](const auto& entry) { return entry.second.is_pruned(now); }));
}

}  // namespace rldp::daemon
