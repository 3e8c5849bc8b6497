#include "daemon/tunnel/resequencer.hpp"

#include <algorithm>

namespace rldp::daemon {
namespace {

/// Twice as many as can hold something within max_bytes.
constexpr std::size_t max_receiving_flows = 32768;
/// Longer than a sender remembers a flow.
constexpr Duration receiving_flow_memory = std::chrono::seconds(60);
/// Stands for the flow of the datagrams that name none. No topic can name it.
constexpr std::uint64_t unnamed_flow = UINT64_MAX;

// A socket's buffer is 208 kB by default, so a second's worth of a fast flow, let out at once,
// would be lost there. It goes out a few times faster than it came.
constexpr double catch_up_factor = 3;
constexpr double least_bytes_a_second = 1e6;
/// This much may go at once.
constexpr double rush_bytes = 50'000;
/// A timer is no finer than this, so at a high pace more must.
constexpr Duration least_rush = std::chrono::milliseconds(2);
/// A datagram this old was held up in the network, which may now hand over many at once.
constexpr Duration held_up_age = std::chrono::milliseconds(200);

/// About what the kernel charges to a socket's buffer for it.
std::size_t buffer_cost(const Datagram& datagram) {
  constexpr std::size_t per_frame = 1024;
  return datagram.bytes() + per_frame * datagram.frames.size();
}

}  // namespace

void Resequencer::Flow::stop_awaiting_before(std::uint64_t datagram) {
  awaited = std::max(awaited, datagram);
  while (held.contains(awaited)) ++awaited;
  while (!patience.empty() && patience.begin()->second < awaited) patience.erase(patience.begin());
}

Time Resequencer::Flow::deadline() const {
  if (held.begin()->first >= awaited) return patience.begin()->first;
  return has_waited ? paced_until : long_ago;
}

void Resequencer::add(NodeId source, std::optional<FlowPlace> place, Arrival arrival, Time now) {
  forget_idle_flows(now);
  Flow& flow = flows_[{source, place ? place->flow : unnamed_flow}];
  const std::uint64_t number = place ? place->datagram : flow.awaited;
  const std::size_t cost = buffer_cost(arrival.datagram);
  flow.added_at = now;
  flow.pace = std::max(flow.has_waited ? flow.pace : least_bytes_a_second,
                       catch_up_factor * flow.rate.add(cost, now));
  bytes_ += cost;
  if (flow.held.empty()) holding_.push_back(&flow);
  if (now - arrival.datagram.born > held_up_age) flow.has_waited = true;
  if (number > flow.awaited) {
    Time until = now + longest_hold;
    if (arrival.expires != never) {
      until = std::min(until, arrival.expires - (arrival.expires - arrival.datagram.born) / 8);
    }
    flow.patience.emplace(until, number);
    flow.has_waited = true;
  }
  flow.held.emplace(number, std::move(arrival));
  flow.stop_awaiting_before(0);
}

void Resequencer::settle(NodeId source, FlowPlace place) {
  const auto found = flows_.find({source, place.flow});
  if (found != flows_.end()) found->second.stop_awaiting_before(place.datagram);
}

std::optional<Resequencer::Arrival> Resequencer::poll(Time now) {
  for (Flow* flow : holding_) {
    while (!flow->patience.empty() && flow->patience.begin()->first <= now) {
      flow->stop_awaiting_before(flow->patience.begin()->second);
    }
    if (is_full()) flow->stop_awaiting_before(flow->held.begin()->first);
    if (is_full() || flow->deadline() <= now) return release(*flow, now);
  }
  return std::nullopt;
}

Resequencer::Arrival Resequencer::release(Flow& flow, Time now) {
  Arrival arrival = std::move(flow.held.extract(flow.held.begin()).mapped());
  const std::size_t cost = buffer_cost(arrival.datagram);
  bytes_ -= cost;
  if (flow.has_waited) {
    const double pace = flow.pace;
    const Time earliest = now - std::max(least_rush, from_seconds(rush_bytes / pace));
    flow.paced_until = std::clamp(flow.paced_until, earliest, now) +
                       from_seconds(static_cast<double>(cost) / pace);
  }
  if (flow.held.empty()) {
    flow.has_waited = false;
    std::erase(holding_, &flow);
  }
  return arrival;
}

Time Resequencer::deadline() const {
  Time earliest = never;
  for (const Flow* flow : holding_) earliest = std::min(earliest, flow->deadline());
  return earliest;
}

void Resequencer::forget_idle_flows(Time now) {
  const bool full = flows_.size() >= limit_.scaled(max_receiving_flows);
  if (!full && now - swept_at_ < receiving_flow_memory) return;
  swept_at_ = now;
  std::erase_if(flows_, [&](const auto& entry) {
    const Flow& flow = entry.second;
    return flow.held.empty() && (full || now - flow.added_at > receiving_flow_memory);
  });
}

}  // namespace rldp::daemon
