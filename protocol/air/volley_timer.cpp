#include "protocol/air/volley_timer.hpp"

#include <algorithm>
#include <utility>

#include "protocol/link/airtime.hpp"

namespace rldp {
namespace {

using std::chrono::milliseconds;

constexpr double share_of_own_airtime = 0.025;
constexpr Duration least_interval = milliseconds(500);
constexpr Duration most_interval = milliseconds(5000);
constexpr unsigned quick_volleys = 4;
constexpr Duration hurried_wait = milliseconds(200);
constexpr std::size_t probe_bytes = 70;
/// A probe at the slowest rate finds far groups. It is dear, so the nodes of a group share the job.
constexpr Duration beacon_interval_per_node = milliseconds(4000);
constexpr std::size_t most_sharing = 15;

}  // namespace

void VolleyTimer::set_wanted(bool is_wanted, Time now) {
  if (!is_wanted) {
    due_ = never;
  } else if (due_ == never) {
    quick_left_ = quick_volleys;
    due_ = now + random_.up_to(least_interval);
  }
}

void VolleyTimer::hurry(Time now) {
  const Time earliest = std::max(now, sent_at_ + hurried_wait);
  if (due_ == never || due_ <= earliest + least_interval || !hurries_.try_take(now)) return;
  due_ = earliest + random_.up_to(hurried_wait);
}

std::vector<VolleyTimer::Shot> VolleyTimer::take(Probe common, const RateChoice& choice,
                                                 const ProbedLinks& probed, double own_share,
                                                 Time now) {
  auto heard = probed.list(now);
  const double island_rate = to_rate(island_link_rates.back());
  common.volley = ++volley_;
  common.tries_rates = choice.tries_rates();
  probed.describe(common, now);

  const auto sharing = static_cast<Duration::rep>(std::min(heard.size() + 1, most_sharing));
  const bool is_beacon_due = now >= beacon_at_ + sharing * beacon_wait_;
  // Slow probes are dear, and slow links serve only to join islands.
  const bool needs_slow_links =
      quick_left_ > 0 || choice.rate() <= island_rate || probed.hears_other_island(now);

  std::vector<Shot> shots;
  Duration cost{};
  for (std::size_t rung = common.tries_rates ? choice.ladder().size() : 0; rung-- > 0;) {
    const double rate = choice.ladder()[rung];
    if (rate >= std::min(choice.rate(), island_rate) || (rung > 0 && needs_slow_links)) {
      cost += airtime(probe_bytes, rate);
    } else if (rung > 0 || !is_beacon_due) {
      continue;
    }
    if (rung == 0) {
      beacon_at_ = now;
      beacon_wait_ = random_.up_to(2 * beacon_interval_per_node);
    }
    shots.push_back({common, rate});
    shots.back().probe.link_rate = choice.link_rate_of(rung);
    if (rate == choice.rate()) shots.back().probe.heard = heard;
  }
  Duration interval = most_interval;
  if (common.tries_rates) {
    const double affordable = to_seconds(cost) / std::max(own_share * share_of_own_airtime, 1e-9);
    interval = std::clamp(from_seconds(affordable), least_interval, most_interval);
  } else {
    // News is said twice, as a broadcast may be lost.
    if (std::exchange(last_heard_, heard) != heard) interval = least_interval;
    shots.emplace_back(Shot{common}).probe.heard = std::move(heard);
  }
  if (quick_left_ > 0 && --quick_left_ > 0) interval = least_interval;
  for (Shot& shot : shots) {
    shot.probe.count = ++count_;
    shot.probe.interval = interval;
  }
  sent_at_ = now;
  due_ = now + interval - random_.up_to(interval / 4);
  return shots;
}

}  // namespace rldp
