#include "protocol/air/hidden_queue.hpp"

#include <algorithm>
#include <cmath>
#include <utility>

namespace rldp {
namespace {

using std::chrono::milliseconds;

/// A frame goes in this early, so that a host that wakes late does not leave the air idle.
constexpr Duration head_start = milliseconds(1);
constexpr double least_stretch = 1.05;
constexpr double most_stretch = 8;
constexpr double slow_down = 1.3;
constexpr double speed_up = 0.98;
/// The greater the stretch, the faster it shrinks, as it is then seldom more than a bad moment's.
constexpr double relaxation = 0.92;
constexpr double first_guessed_stretch = 8;
constexpr double most_guessed_stretch = 100;
constexpr double guessed_speed_up = 0.95;
constexpr double share_holding_back = 0.5;
/// An answer is late beyond the hosts' own delays, and these frames' time in the two queues.
constexpr Duration host_delay = milliseconds(15);
constexpr int frames_in_round_trip = 4;
constexpr Duration longest_pause = milliseconds(500);
constexpr Duration answer_timeout = milliseconds(5000);

}  // namespace

void HiddenQueue::set_rate_guessed(bool is_guessed) {
  if (std::exchange(is_rate_guessed_, is_guessed) == is_guessed) return;
  stretch_ = is_guessed ? first_guessed_stretch : least_stretch;
}

bool HiddenQueue::is_holding_back(Time now) const {
  return is_rate_guessed_ && reckoned_share_.rate(now) > share_holding_back;
}

Time HiddenQueue::ready_at() const {
  return drained_at_ - head_start;
}

Duration HiddenQueue::count_sent(Duration airtime, Time now) {
  if (!is_rate_guessed_ && now - queried_at_ > answer_timeout) stretch_ = least_stretch;
  const Duration reckoned = from_seconds(to_seconds(airtime) * stretch_);
  drained_at_ = std::max(drained_at_, now) + reckoned;
  if (is_rate_guessed_) reckoned_share_.add(to_seconds(reckoned), now);
  return reckoned;
}

void HiddenQueue::count_heard(Duration airtime, Time now) {
  // Neighbours that are out of each other's range can fill more than all of the time. We still get
  // our turns then, so what we hear never keeps pace with the clock.
  if (drained_at_ <= now) return;
  const Duration since = std::min(airtime, now - std::exchange(heard_at_, now));
  drained_at_ += since * 9 / 10;
}

void HiddenQueue::note_query(std::uint8_t token, Time now) {
  pending_.at(token % pending_.size()) = {token, now};
  queried_at_ = now;
}

std::optional<Time> HiddenQueue::take_query(std::uint8_t token, Time now) {
  Pending& query = pending_.at(token % pending_.size());
  if (query.token != token || now - query.sent > answer_timeout) return std::nullopt;
  return std::exchange(query.sent, long_ago);
}

void HiddenQueue::handle_answer(Time sent, Duration excused, Duration full_frame, Time now) {
  const Duration late = now - sent - excused - host_delay - frames_in_round_trip * full_frame;
  if (late <= Duration{} && is_rate_guessed_) {
    if (is_holding_back(now)) stretch_ = std::max(least_stretch, stretch_ * guessed_speed_up);
  } else if (late <= Duration{}) {
    stretch_ = std::max(least_stretch, std::pow(stretch_, relaxation) * speed_up);
  } else if (sent > slowed_at_) {
    // Queries from before this tell of a queue that the pause is already draining.
    slowed_at_ = now;
    stretch_ =
        std::min(is_rate_guessed_ ? most_guessed_stretch : most_stretch, stretch_ * slow_down);
    drained_at_ = std::max(drained_at_, now) + std::min(late, longest_pause);
  }
}

}  // namespace rldp
