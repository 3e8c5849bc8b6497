#include "protocol/reliable/unanswered.hpp"

#include <algorithm>
#include <cmath>

#include "protocol/reliable/belief.hpp"
#include "protocol/reliable/tuning.hpp"

namespace rldp::reliable {
namespace {
/// However poor the link is.
constexpr unsigned most_in_vain = 6;
/// A host may take this long to wake, however fast its link is.
constexpr Duration least_patience = std::chrono::milliseconds(5);
}  // namespace

Time Unanswered::heard_at(ShortId neighbor) const {
  const auto found = neighborhood_.table().find(neighbor);
  return found == neighborhood_.table().end() ? long_ago : found->second.last_heard;
}

Duration Unanswered::patience(ShortId neighbor, Duration turnaround) const {
  return std::max(turnaround, least_patience) + neighborhood_.timing_of(neighbor).round_trip();
}

void Unanswered::count(ShortId neighbor, Duration turnaround, Time now) {
  const auto found = neighborhood_.table().find(neighbor);
  if (found == neighborhood_.table().end()) return;
  const Neighbor& link = found->second;
  Silence& silence = silences_[neighbor];
  if (link.last_heard >= silence.asked_at) {
    silence = {now};
    return;
  }
  if (now - silence.asked_at < patience(neighbor, turnaround)) return;
  silence.asked_at = now;
  const double fails = 1 - trusted(link.quality_out) * trusted(link.quality_in.value());
  if (++silence.in_vain >= most_in_vain || std::pow(fails, silence.in_vain) < tuning::lost_link)
    silence.lost_at = std::min(silence.lost_at, now);
}

void Unanswered::doubt(ShortId neighbor, Time since, Time now) {
  if (heard_at(neighbor) < since && !is_lost(neighbor)) silences_[neighbor] = {now, 0, now};
}

Time Unanswered::lost_since(ShortId neighbor) const {
  const auto found = silences_.find(neighbor);
  return found == silences_.end() || heard_at(neighbor) >= found->second.asked_at
             ? never
             : found->second.lost_at;
}

bool Unanswered::is_due(ShortId neighbor, Duration interval, Duration turnaround, Time now) const {
  const auto found = silences_.find(neighbor);
  return now - heard_at(neighbor) > interval &&
         (found == silences_.end() ||
          now - found->second.asked_at >= patience(neighbor, turnaround));
}

void Unanswered::expire() {
  std::erase_if(silences_,
                [&](const auto& entry) { return !neighborhood_.table().contains(entry.first); });
}

}  // namespace rldp::reliable
