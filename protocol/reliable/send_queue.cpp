#include "protocol/reliable/send_queue.hpp"

#include <algorithm>

namespace rldp::reliable {
namespace {
/// Messages and then pieces of each priority, and last what is left over.
constexpr std::array<double, leftover_class + 1> weights{256, 64, 32, 8, 4, 2, 1};
}  // namespace

void SendQueue::review_by(PacketId id, Place& place, Time time) {
  if (place.is_ready() || place.time <= time) return;
  remove(id, place);
  place.time = time;
  waiting_.emplace(time, id);
}

void SendQueue::make_ready(PacketId id, Place& place, wire::TrafficClass traffic_class,
                           Duration work, Time since) {
  remove(id, place);
  place = {since, traffic_class, work};
  classes_.at(traffic_class).line.emplace(since, id);
  classes_.at(traffic_class).backlog += work;
  ++ready_count_;
}

void SendQueue::remove(PacketId id, Place& place) {
  if (place.ready_in) {
    classes_.at(*place.ready_in).line.erase({place.time, id});
    classes_.at(*place.ready_in).backlog -= place.work;
    --ready_count_;
  } else if (place.time != never) {
    waiting_.erase({place.time, id});
  }
  place = {};
}

double SendQueue::start_of(wire::TrafficClass traffic_class) const {
  return std::max(clock_, classes_.at(traffic_class).finish);
}

ShortList<wire::TrafficClass, 7> SendQueue::turns() const {
  ShortList<wire::TrafficClass, 7> order;
  for (wire::TrafficClass each = 0; each <= leftover_class; ++each) {
    if (!ready(each).empty()) order.push_back(each);
  }
  std::ranges::sort(order, {}, [&](auto each) { return std::pair(start_of(each), each); });
  return order;
}

void SendQueue::count_served(wire::TrafficClass traffic_class, Duration airtime) {
  const double start = start_of(traffic_class);
  double least_start = start;
  for (const wire::TrafficClass other : turns())
    least_start = std::min(least_start, start_of(other));
  clock_ = least_start;
  classes_.at(traffic_class).finish = start + to_seconds(airtime) / weights.at(traffic_class);
}

Time SendQueue::deadline() const {
  if (ready_count_ > 0) return long_ago;
  return waiting_.empty() ? never : waiting_.begin()->first;
}

}  // namespace rldp::reliable
