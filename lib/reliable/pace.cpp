#include "lib/reliable/pace.hpp"

#include <cmath>

namespace rldp::reliable {
namespace {

/// The time that a cut takes to show.
constexpr Duration cut_interval = std::chrono::milliseconds(700);
/// The share by which a pace grows in a second when long free of congestion, which doubles it.
constexpr double free_growth = 0.7;
constexpr Duration careful_time = std::chrono::seconds(5);
/// Growing with each packet, a pace near the least would take too long to recover.
constexpr Duration calm_time = std::chrono::seconds(2);
constexpr double calm_pace = 2;
constexpr double fastest_pace = 50000;
/// Of the rate at which a run of cuts began.
constexpr double safe_share = 0.4;

}  // namespace

double Pace::burst_at(double rate) {
  return std::clamp(rate * 0.64, 4.0, 256.0);
}

void Pace::set_rate(double rate, Time now) {
  rate = std::clamp(rate, tuning::least_pace, fastest_pace);
  bucket_.set_limits(rate, burst_at(rate), now);
}

void Pace::take(bool is_short_lived, Time now) {
  if (is_short_lived && trickle_.try_take(now)) return;
  bucket_.take(now);
  used_rate_ = used_rate_ * std::exp(-to_seconds(now - used_at_)) + 1;
  used_at_ = now;
  const double rate = bucket_.rate();
  const bool holds_back = rate < tuning::first_pace || bucket_.tokens(now) < burst_at(rate) * 0.75;
  if (now - cut_at_ < cut_interval || !holds_back) return;
  // A share of the rate a second is a fixed amount a packet.
  const bool careful = now - cut_at_ < careful_time && rate > safe_rate_;
  set_rate(rate + (careful ? tuning::careful_growth / std::sqrt(std::sqrt(rate)) : free_growth),
           now);
}

void Pace::adjust(Time congested_at, Time now) {
  if (congested_at > cut_at_ + cut_interval) {
    const double used =
        std::min(bucket_.rate(), used_rate_ * std::exp(-to_seconds(now - used_at_)));
    const bool goes_on = congested_at < cut_at_ + 2 * cut_interval;
    const double doublings = std::log2(2 + used);
    if (!goes_on) safe_rate_ = used * safe_share;
    set_rate(used / (1 + tuning::cut_per_doubling * doublings * (goes_on ? doublings / 2 : 1)),
             now);
    cut_at_ = now;
  } else if (now - cut_at_ > careful_time && now - used_at_ > careful_time) {
    // A source that has been idle starts afresh.
    set_rate(tuning::first_pace, now);
  } else if (now - congested_at > calm_time && bucket_.rate() < calm_pace) {
    set_rate(calm_pace, now);
  }
}

}  // namespace rldp::reliable
