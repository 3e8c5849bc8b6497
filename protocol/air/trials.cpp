#include "protocol/air/trials.hpp"

#include <utility>

#include "protocol/link/airtime.hpp"

namespace rldp {
namespace {

/// A trial to a far station takes 10 ms or more with its retries, so few are earned in a second.
constexpr double trials_earned = 0.25;
/// The frames of a pair are closer than this, and two pairs further apart.
constexpr Duration longest_pair = std::chrono::milliseconds(20);
constexpr double quick_rate = 6e6;
/// For an unlucky backoff, and for the host's own unevenness.
constexpr Duration pair_slack = std::chrono::microseconds(300);

// Other stations' frames come between those of a pair, so even a good link has slow pairs. A grade
// is won, and then kept, by this many quick ones of the last 16.
constexpr std::size_t fair_won = 4;
constexpr std::size_t fair_kept = 2;
constexpr std::size_t sound_won = 9;
constexpr std::size_t sound_kept = 6;

}  // namespace

void Trials::share_among(std::size_t links, Time now) {
  budget_.set_limits(trials_earned / static_cast<double>(links), most_trials, now);
}

bool Trials::is_due(Need need, Time now) const {
  if (need == Need::none || (need != Need::eager && pace_.tokens(now) < 1)) return false;
  // Half are kept for the day when the link is needed.
  return need == Need::check || budget_.tokens(now) >= (need == Need::idle ? most_trials / 2 : 1);
}

void Trials::count_sent(Need need, Time now) {
  if (need != Need::check) budget_.take(now);
  if (need != Need::eager) pace_.take(now);
  // A silent neighbour makes no checks, so our grade lapses and its grade of ours counts.
  if (need == Need::check && ++unanswered_checks_ > quick_.size()) {
    quick_.reset();
    grade_ = Grade::slow;
  }
}

void Trials::hear(std::uint64_t counter, std::size_t bytes, Time now) {
  const Duration gap = now - std::exchange(began_at_, now);
  if (std::exchange(counter_, counter) != counter || gap > longest_pair) return;
  began_at_ = long_ago;
  unanswered_checks_ = 0;
  quick_ <<= 1;
  quick_[0] =
      gap < access_time(Contention::long_slots) + unicast_airtime(bytes, quick_rate) + pair_slack;
  // A link that is quick one way is worth more trials the other way.
  if (quick_[0]) budget_.give_back();

  const std::size_t quick = quick_.count();
  if (quick >= (grade_ == Grade::sound ? sound_kept : sound_won)) {
    grade_ = Grade::sound;
  } else {
    grade_ = quick >= (grade_ == Grade::slow ? fair_won : fair_kept) ? Grade::fair : Grade::slow;
  }
}

}  // namespace rldp
