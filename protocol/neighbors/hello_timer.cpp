#include "protocol/neighbors/hello_timer.hpp"

#include "protocol/neighbors/neighbor.hpp"

namespace rldp {
namespace {
constexpr Duration start_up_time = std::chrono::milliseconds(1500);
/// About two hellos' time on the air at 2 Mbit/s.
constexpr Duration answer_slot = std::chrono::milliseconds(4);
constexpr unsigned news_repeats = 4;
constexpr Duration least_repeat_wait = std::chrono::milliseconds(30);
constexpr Duration retry_wait = std::chrono::milliseconds(100);
}  // namespace

HelloTimer::HelloTimer(Random& random, Time now)
    : random_(random), periodic_at_(now + random.up_to(hello_interval)) {
  restart(now);
}

void HelloTimer::restart(Time now) {
  started_ = now;
  hurry(1, now);
}

bool HelloTimer::is_starting(Time now) const {
  return now - started_ < start_up_time;
}

/// What is left of the wait shrinks in proportion. So a crowd's hellos stay spread out, and each
/// comes when its neighbours, who reckon the same way, expect it.
void HelloTimer::reset(Time now) {
  reset_at_ = std::max(reset_at_, now);
  periodic_at_ = now + (periodic_at_ - now) / slowdown_;
  slowdown_ = 1;
}

void HelloTimer::hurry(std::size_t competitors, Time now) {
  reset(now);
  if (extra_at_ != never) return;
  const auto slots = static_cast<Duration::rep>(competitors + 1);
  extra_at_ = std::max(now, extras_.ready_at()) + random_.up_to(answer_slot * slots);
}

void HelloTimer::retry(Time now) {
  retry_at_ = std::max(now + retry_wait, extras_.ready_at()) + random_.up_to(retry_wait);
}

void HelloTimer::announce(std::size_t competitors, Time now) {
  hurry(competitors, now);
  repeats_left_ = news_repeats;
  repeat_wait_ = least_repeat_wait + 2 * answer_slot * static_cast<Duration::rep>(competitors);
  repeat_at_ = never;
}

bool HelloTimer::take(unsigned max_slowdown, Time now) {
  if (repeats_left_ > 0 && repeat_at_ <= now) --repeats_left_;
  repeat_at_ = now + repeat_wait_;
  extra_at_ = retry_at_ = never;
  if (now < periodic_at_) {
    extras_.take(now);
    return false;
  }
  slowdown_ = now - reset_at_ < settling_time ? 1 : std::min(slowdown_ + 1, max_slowdown);
  periodic_at_ = now + (hello_interval * 9 / 10 + random_.up_to(hello_interval / 5)) * slowdown_;
  return true;
}

}  // namespace rldp
