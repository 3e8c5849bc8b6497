#include "lib/reliable/congestion.hpp"

#include <algorithm>

namespace rldp::reliable {
namespace {

constexpr Duration news_lifetime = std::chrono::seconds(2);
/// Added at each hop, so that the news cannot renew itself by going round.
constexpr Duration hop_time = std::chrono::milliseconds(40);
constexpr Duration wait_span = std::chrono::milliseconds(200);
constexpr Duration longest_drain = std::chrono::seconds(2);

}  // namespace

void Congestion::count_wait(wire::TrafficClass traffic_class, Duration waited, Duration budget,
                            Time now) {
  Waits& waits = waits_.at(traffic_class);
  if (now - waits.since > wait_span) {
    // A queue that is draining needs no further cut.
    const bool drains =
        waits.longest < waits.longest_before - wait_span / 10 && waits.longest < longest_drain;
    if (waits.longest > tuning::congestion_wait && !drains && waited > Duration{})
      note(traffic_class, now);
    waits = {now, {}, waits.longest};
  }
  waits.longest = std::max(waits.longest, waited);
  if (budget < tuning::ordinary_budget &&
      to_seconds(waited) > to_seconds(budget) * tuning::late_share &&
      !shortages_allowed_.try_take(now))
    note(traffic_class, now);
}

bool Congestion::is_overloaded(wire::TrafficClass traffic_class, Time now) const {
  return wire::lane_of_class(traffic_class) == Lane::messages &&
         at(traffic_class) - began_.at(traffic_class) > tuning::overload_spell &&
         now - at(traffic_class) < tuning::overload_memory;
}

void Congestion::note(wire::TrafficClass late_class, Time at) {
  for (std::size_t each = late_class; each < at_.size(); ++each) {
    if (at - at_.at(each) > tuning::overload_memory) began_.at(each) = at;
    at_.at(each) = std::max(at_.at(each), at);
  }
}

void Congestion::hear(const wire::CongestionEvent& event, Time now) {
  note(event.late_class, now - event.age - hop_time);
}

// The latest event, and the most urgent recent one if that is another.
void Congestion::write(wire::Body& body, Time now) const {
  if (now - at_.back() > news_lifetime) return;
  const auto first_since = [&](Time since) {
    return static_cast<wire::TrafficClass>(std::lower_bound(at_.begin(), at_.end(), since) -
                                           at_.begin());
  };
  const wire::TrafficClass latest = first_since(at_.back());
  const wire::TrafficClass most_urgent = first_since(now - news_lifetime);
  body.congestion.push_back({now - at(latest), latest});
  if (most_urgent != latest) body.congestion.push_back({now - at(most_urgent), most_urgent});
}

}  // namespace rldp::reliable
