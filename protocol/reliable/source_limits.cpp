#include "protocol/reliable/source_limits.hpp"

#include <algorithm>
#include <cmath>
#include <utility>

#include "protocol/reliable/tuning.hpp"
#include "protocol/wire/packet.hpp"

namespace rldp::reliable {
namespace {

/// What a packet costs beside its own bytes.
constexpr double overhead_bytes = 64;
/// In bytes a second. A source always keeps the first, and the second is no limit.
constexpr double least_limit = 300;
constexpr double no_limit = 1e10;
/// A limit that is this far above every source's rate is not worth telling.
constexpr double idle_limit = 4;
/// A source may be this far ahead of its limit, and at least one full packet.
constexpr double burst_s = 0.25;
/// A limit that has gone round comes back a little lower, by the time that it took.
constexpr double least_cut = 0.95;
constexpr std::size_t max_sources = 256;
/// Versions 0.1 and 0.2 only say that there is congestion, and cut their pace for each such word.
constexpr double cut_on_congestion = 0.7;
constexpr Duration congestion_interval = std::chrono::milliseconds(700);

}  // namespace

double SourceLimits::Class::limit_at(Time now) const {
  const double age = to_seconds(now - limited_at) / to_seconds(tuning::limit_growth_time);
  const double growth = age + age * age / 2;
  return growth > 20 ? no_limit : std::min(no_limit, limit * std::exp(growth));
}

double SourceLimits::Class::fastest_rate(Time now) const {
  const auto source = sources.find(fastest);
  return source == sources.end() ? 0 : source->second.rate(now);
}

void SourceLimits::Class::settle_debt(double more, Time now) {
  const double rate = limit_at(now);
  debt = std::max(0.0, debt - rate * to_seconds(now - debt_at)) + more;
  debt_at = now;
  const double ahead = debt - std::max(rate * burst_s, double{wire::max_packet_bytes});
  ready_at = ahead > 0 ? now + from_seconds(ahead / rate) : long_ago;
}

void SourceLimits::Class::lower_limit(double rate, Time now) {
  rate = std::max(rate, least_limit);
  if (rate >= least_cut * limit_at(now)) return;
  settle_debt(0, now);
  limit = rate;
  limited_at = now;
  settle_debt(0, now);
}

void SourceLimits::count_packet(PacketId id, Priority priority, std::size_t bytes, Time now) {
  Class& each = classes_.at(wire::traffic_class(priority, lane_of(id.stream)));
  const ShortId source = owner_of(id.stream);
  const double cost = static_cast<double>(bytes) + overhead_bytes;
  if (source == self_) each.settle_debt(cost, now);
  if (each.sources.empty()) each.began = now;
  if (each.sources.size() == max_sources && !each.sources.contains(source)) return;
  const double rate = each.sources[source].add(cost, now);
  if (source != each.fastest && rate > each.fastest_rate(now)) each.fastest = source;
}

void SourceLimits::count_work(wire::TrafficClass traffic_class, Duration work, Duration budget,
                              Time now) {
  Class& each = classes_.at(traffic_class);
  each.arrived.add(to_seconds(work), now);
  each.budget = each.budget == Duration{} ? budget : (7 * each.budget + budget) / 8;
}

void SourceLimits::count_served(wire::TrafficClass traffic_class, Duration work, Time since,
                                Time now) {
  Class& each = classes_.at(traffic_class);
  each.served.add(to_seconds(work), now);
  each.occupied.add(to_seconds(now - std::max(since, std::exchange(each.served_at, now))), now);
}

// The fastest source's share of the work, times what we serve while there is some to serve, is the
// rate that would keep the backlog as it is.
void SourceLimits::limit_by_backlog(wire::TrafficClass traffic_class, Time now) {
  Class& each = classes_.at(traffic_class);
  const Duration work = queue_.backlog(traffic_class);
  if (work == Duration{}) return;
  const double occupied = each.occupied.rate(now);
  const double served = each.served.rate(now);
  if (occupied <= 0 || served <= 0) return;
  const double waited = to_seconds(now - queue_.ready(traffic_class).begin()->first);
  const double backlog =
      std::max(waited, std::min(to_seconds(work) * occupied / served, to_seconds(work) * 4));
  const double target = to_seconds(each.budget) * tuning::backlog_share /
                        (wire::lane_of_class(traffic_class) == Lane::pieces ? 2 : 1);
  if (backlog < target / 2) return;
  const double steady = each.fastest_rate(now) / each.arrived.rate(now) * served / occupied;
  // A relay that its source leaves no air serves nothing, but would if that sent half as much.
  const double metered =
      -std::expm1(-to_seconds(now - each.began) / to_seconds(RateMeter::usual_memory));
  const double halved = each.fastest_rate(now) / 2 / std::max(metered, 0.1);
  const double drain = to_seconds(tuning::drain_time);
  each.lower_limit(std::max(steady, halved) * (drain + target) / (drain + backlog), now);
}

void SourceLimits::hear(const wire::Body& body, Time now) {
  for (const wire::SourceLimit& told : body.limits)
    classes_.at(told.traffic_class).lower_limit(told.rate, now);
  if (!body.limits.empty()) return;
  for (const wire::CongestionEvent& event : body.congestion) {
    Class& each = classes_.at(event.late_class);
    if (now - event.age < each.congested_at + congestion_interval) continue;
    each.congested_at = now;
    each.lower_limit(each.fastest_rate(now) * cut_on_congestion, now);
  }
}

void SourceLimits::write(wire::Body& body, Time now) {
  constexpr auto class_count = static_cast<wire::TrafficClass>(wire::traffic_class_count);
  for (wire::TrafficClass traffic_class = 0; traffic_class < class_count; ++traffic_class) {
    Class& each = classes_.at(traffic_class);
    if (each.sources.empty()) continue;
    limit_by_backlog(traffic_class, now);
    const double limit = each.limit_at(now);
    const double fastest = each.fastest_rate(now);
    if (limit >= no_limit || limit > idle_limit * fastest) continue;
    body.limits.push_back({traffic_class, limit});
    if (fastest > limit / cut_on_congestion && body.congestion.empty()) {
      body.congestion.resize(1, {.late_class = traffic_class});
      each.congested_at = now;
    }
  }
}

void SourceLimits::expire(Time now) {
  const double step = -std::expm1(-to_seconds(now - std::exchange(expired_at_, now)) /
                                  to_seconds(tuning::pressure_memory));
  double total = 0;
  for (Class& each : classes_) {
    std::erase_if(each.sources, [&](const auto& entry) { return entry.second.rate(now) < 1; });
    for (const auto& [source, meter] : each.sources) total += meter.rate(now);
    each.share_through = total;
    each.settle_debt(0, now);
    each.pressure +=
        step * (std::min(1.0, each.fastest_rate(now) / each.limit_at(now)) - each.pressure);
  }
  for (Class& each : classes_) each.share_through = total > 0 ? each.share_through / total : 1;
}

}  // namespace rldp::reliable
