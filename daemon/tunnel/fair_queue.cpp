#include "daemon/tunnel/fair_queue.hpp"

#include <algorithm>
#include <utility>

namespace rldp::daemon {
namespace {

/// More than max_frames, so that some flow is always idle and can make room.
constexpr std::size_t max_sending_flows = 4096;
/// Far longer than a receiver holds a datagram for the one before it.
constexpr Duration sending_flow_memory = std::chrono::seconds(10);

/// What a frame costs the air beyond its own bytes.
constexpr std::size_t frame_overhead_bytes = 100;

/// The wait that a flow which overfills is kept to.
constexpr Duration standing_wait = std::chrono::milliseconds(100);
/// A flow overfills if its queue has not drained in this many windows. The engine takes that long
/// to find a fast link's pace, and programs that send in bursts count on losing nothing.
constexpr int crowded_windows = 3;
constexpr Duration crowding_window = std::chrono::seconds(1);
/// A flow that holds less is not the cause of any wait.
constexpr std::size_t harmless_bytes = 6000;

/// A flow is live up to this many bytes a second, which covers any voice codec, or telemetry at
/// 100 Hz. Live flows go at high priority, and so are mended at once.
constexpr double live_flow_rate = 40'000;
/// Many small flows together are bulk as well.
constexpr double all_live_rate = 2 * live_flow_rate;
/// Longer datagrams weigh more, so only a few of them a second are live.
constexpr std::size_t small_datagram_bytes = 600;
constexpr std::size_t long_datagram_weight = 8;

std::size_t rank_of(Priority priority) {
  return static_cast<std::size_t>(priority);
}

}  // namespace

void FairQueue::push(Datagram datagram, Time now) {
  forget_idle_flows(now);
  const auto [entry, is_new] = flows_.try_emplace(datagram.facts.flow);
  Flow& flow = entry->second;
  if (is_new) flow.next.flow = flows_begun_++;
  flow.pushed_at = now;

  Priority priority = entry->first.marked;
  if (priority == Priority::normal && is_live(flow, is_new, datagram, now)) {
    priority = Priority::high;
  }
  const bool was_idle = flow.datagrams.empty();
  if (was_idle) {
    waiting_.push_back(&flow);
    trim(flow, now);
  }
  const std::size_t bytes = datagram.bytes();
  flow.bytes += bytes;
  flow.crowding.arrived += bytes;
  bytes_ += bytes;
  frames_ += datagram.frames.size();
  flow.datagrams.push_back(std::move(datagram));
  if (std::exchange(flow.priority, priority) != priority || was_idle) line_up(flow);

  while (frames_ > max_frames || bytes_ > limit_.scaled(max_bytes)) {
    const auto longest = std::ranges::max_element(waiting_, {}, &Flow::bytes);
    shed(**longest, now);
    if ((*longest)->datagrams.empty()) waiting_.erase(longest);
  }
}

void FairQueue::forget_idle_flows(Time now) {
  const bool full = flows_.size() >= max_sending_flows;
  if (!full && now - swept_at_ < sending_flow_memory) return;
  swept_at_ = now;
  std::erase_if(flows_, [&](const auto& entry) {
    const Flow& flow = entry.second;
    return flow.datagrams.empty() && (full || now - flow.pushed_at > sending_flow_memory);
  });
}

bool FairQueue::is_live(Flow& flow, bool is_new, const Datagram& datagram, Time now) {
  const std::size_t bytes = datagram.bytes();
  const std::size_t cost = bytes + frame_overhead_bytes;
  const std::size_t weight = bytes > small_datagram_bytes ? cost * long_datagram_weight : cost;
  if (flow.rate.add(weight, now) > live_flow_rate) return false;
  // First datagrams are judged as one flow, as a program may open a socket for each.
  if (is_new && newcomers_.add(weight, now) > live_flow_rate) return false;
  if (all_live_.rate(now) > all_live_rate) return false;
  all_live_.add(cost, now);
  return true;
}

// Self-clocked fair queueing: the clock is the finish of the frame that went last.
void FairQueue::line_up(Flow& flow) {
  flow.finish = clocks_.at(rank_of(flow.priority)) + flow.head().size() + frame_overhead_bytes;
}

bool FairQueue::offer(const std::function<bool(const Offer&)>& take, Time now) {
  for (Flow* flow : waiting_) trim(*flow, now);
  std::erase_if(waiting_, [](const Flow* flow) { return flow->datagrams.empty(); });

  // The engine may have room for a short frame when it has none for a long one, never the reverse.
  std::array<std::size_t, priority_names.size()> refused_bytes{};
  refused_bytes.fill(SIZE_MAX);
  for (;;) {
    Flow* best = nullptr;
    for (Flow* flow : waiting_) {
      if (flow->head().size() >= refused_bytes.at(rank_of(flow->priority))) continue;
      if (best == nullptr ||
          std::tie(flow->priority, flow->finish) < std::tie(best->priority, best->finish)) {
        best = flow;
      }
    }
    if (best == nullptr) return false;
    const Datagram& first = best->datagrams.front();
    if (take({best->head(), best->next, best->priority, now - first.born, first.interest})) {
      advance(*best);
      return true;
    }
    refused_bytes.at(rank_of(best->priority)) = best->head().size();
  }
}

void FairQueue::advance(Flow& flow) {
  std::uint64_t& clock = clocks_.at(rank_of(flow.priority));
  clock = std::max(clock, flow.finish);
  const std::size_t bytes = flow.head().size();
  flow.crowding.served += bytes;
  flow.bytes -= bytes;
  bytes_ -= bytes;
  --frames_;
  if (++flow.gone == flow.datagrams.front().frames.size()) {
    flow.datagrams.pop_front();
    flow.gone = 0;
    ++flow.next.datagram;
  }
  if (flow.datagrams.empty()) {
    std::erase(waiting_, &flow);
  } else {
    line_up(flow);
  }
}

void FairQueue::trim(Flow& flow, Time now) {
  auto& datagrams = flow.datagrams;
  while (lifetime_ && !datagrams.empty() && now - datagrams.front().born >= *lifetime_) {
    drop(flow, datagrams.begin(), counts_.tunnel_packets_expired);
  }
  const auto stands = [&] {
    const std::size_t begun = flow.gone > 0 ? 1 : 0;
    return datagrams.size() > begun + 1 && flow.bytes > harmless_bytes &&
           now - std::next(datagrams.begin(), flow.gone > 0)->born > standing_wait;
  };
  Crowding& crowding = flow.crowding;
  if (!stands() && now - crowding.shed_at > crowding_window) {
    crowding = {.window_begun = now};
    return;
  }
  if (now - crowding.window_begun >= crowding_window) {
    const bool drains = crowding.arrived * 10 <= crowding.served * 9;
    crowding = {.window_begun = now,
                .windows = drains ? 0 : std::min(crowding.windows + 1, crowded_windows),
                .shed_at = crowding.shed_at};
  }
  while (crowding.windows == crowded_windows && stands()) {
    shed(flow, now);
    crowding.shed_at = now;
  }
}

void FairQueue::shed(Flow& flow, Time now) {
  overflowed_at_ = now;
  const bool spare_first = flow.gone > 0 && flow.datagrams.size() > 1;
  drop(flow, std::next(flow.datagrams.begin(), spare_first), counts_.tunnel_packets_overflowed);
}

void FairQueue::drop(Flow& flow, std::list<Datagram>::iterator datagram, std::uint64_t& count) {
  const std::size_t gone = datagram == flow.datagrams.begin() ? std::exchange(flow.gone, 0) : 0;
  if (gone > 0) ++flow.next.datagram;
  for (const Bytes& frame : std::span(datagram->frames).subspan(gone)) {
    flow.bytes -= frame.size();
    bytes_ -= frame.size();
    --frames_;
    ++count;
  }
  flow.datagrams.erase(datagram);
}

}  // namespace rldp::daemon
