#include "lib/reliable/tempo.hpp"

#include <algorithm>
#include <cmath>

#include "lib/wire/packet.hpp"

namespace rldp::reliable {
namespace {

Duration share_of(Duration whole, double share) {
  return from_seconds(to_seconds(whole) * share);
}

}  // namespace

Urgency Urgency::of(const MessageOptions& options, Lane lane) {
  const Duration usual =
      options.priority == Priority::high ? tuning::urgent_budget : tuning::ordinary_budget;
  return {wire::traffic_class(options.priority, lane),
          std::min(usual, options.lifetime.value_or(usual))};
}

double Urgency::haste() const {
  if (budget >= tuning::ordinary_budget) return 0;
  const double urgent = to_seconds(tuning::urgent_budget);
  const double ordinary = to_seconds(tuning::ordinary_budget);
  return std::min(1.0, (ordinary - to_seconds(budget)) / (ordinary - urgent) *
                           std::sqrt(urgent / std::max(urgent, to_seconds(budget))));
}

void Tempo::count_frame(Time now) {
  rate_ = rate_ * std::exp(-to_seconds(now - counted_at_)) + 1;
  busy_ = air_.busy(now);
  counted_at_ = now;
}

// It follows the fastest third of the samples, since the others include lost frames.
void Tempo::count_acknowledgement(Duration after) {
  const double step = to_seconds(after) > acknowledgement_seconds_ ? 1.04 : 0.92;
  acknowledgement_seconds_ = std::clamp(acknowledgement_seconds_ * step, 0.0005, 0.5);
}

bool Tempo::is_congested(const Urgency& urgency) const {
  return counted_at_ - congestion_.at(urgency.traffic_class) < tuning::congestion_memory ||
         is_overloaded(urgency);
}

bool Tempo::is_overloaded(const Urgency& urgency) const {
  return urgency.budget >= tuning::ordinary_budget &&
         congestion_.is_overloaded(urgency.traffic_class, counted_at_);
}

double Tempo::load(const Urgency& urgency) const {
  if (is_overloaded(urgency)) return tuning::overloaded_load;
  return is_congested(urgency) ? tuning::congested_load : std::min(rate_, tuning::max_load);
}

double Tempo::squeeze(const Urgency& urgency) const {
  if (is_congested(urgency)) return 1;
  // Urgent packets go first, so it matters little to them what else fills the air.
  if (urgency.priority() == Priority::high) return 0;
  const bool is_hurried = urgency.haste() > 0.5;
  const double quiet = is_hurried ? tuning::hurried_quiet_air : tuning::quiet_air;
  const double full = is_hurried ? tuning::hurried_full_air : tuning::full_air;
  return std::clamp((busy_ - quiet) / (full - quiet), 0.0, 1.0);
}

double Tempo::shedding(const Urgency& urgency) const {
  return urgency.haste() > 0.5 ? squeeze(urgency) : 0;
}

Duration Tempo::pause(const Urgency& urgency) const {
  // Without congestion, the time in which a few more packets are likely to come is enough.
  const Duration longest =
      is_congested(urgency)
          ? tuning::longest_pause
          : std::min(tuning::longest_pause, 20 * air_.frame_time(400) + tuning::min_holdoff);
  return share_of(std::min(longest, share_of(urgency.budget, tuning::pause_share)),
                  squeeze(urgency));
}

Duration Tempo::scaled(const Urgency& urgency, Duration least, double per_load,
                       double share) const {
  const Duration wait = least + from_seconds(load(urgency) * per_load);
  return urgency.budget >= tuning::ordinary_budget
             ? wait
             : std::min(wait, share_of(urgency.budget, share));
}

Duration Tempo::relay_slot(const Urgency& urgency, std::size_t bytes) const {
  const Duration slot = share_of(air_.frame_time(bytes + 64), tuning::slot_frames);
  return std::min(slot, urgency.budget / 40);
}

Duration Tempo::relay_spread(const Urgency& urgency) const {
  if (is_overloaded(urgency)) return tuning::overloaded_relay_wait;
  return scaled(urgency, {}, tuning::relay_wait_per_load, tuning::relay_wait_share);
}

Duration Tempo::acknowledgement_time(const Urgency& urgency, std::size_t bytes,
                                     std::size_t relays) const {
  const Duration frame = air_.frame_time(bytes + 64);
  Duration wait =
      std::max(from_seconds(1.5 * acknowledgement_seconds_), 2 * frame) + frame + pause(urgency);
  if (relays > 1) wait += 2 * relay_slot(urgency, bytes) + relay_spread(urgency);
  return wait + share_of(urgency.budget, tuning::acknowledgement_share);
}

bool Tempo::is_overheard(std::size_t bytes) const {
  return air_.frame_time(bytes) >= air_.broadcast_time(bytes);
}

Duration Tempo::piece_gap(std::size_t bytes, std::size_t relays) const {
  if (!air_.is_radio() || relays == 0 || !is_overheard(bytes)) return {};
  return share_of(air_.frame_time(bytes + 64),
                  relays == 1 ? tuning::sole_relay_gap
                              : tuning::shared_relay_gap + static_cast<double>(relays));
}

Duration Tempo::piece_rest(std::size_t bytes) const {
  return share_of(air_.frame_time(bytes + 64), tuning::piece_rest);
}

Duration Tempo::piece_round(const Urgency& urgency) const {
  return std::min({tuning::piece_round, urgency.budget / 6,
                   tuning::frames_in_piece_round * air_.broadcast_time(wire::max_packet_bytes)});
}

Duration Tempo::leaf_wait(const Urgency& urgency) const {
  return share_of(urgency.budget, std::lerp(tuning::leaf_wait_share,
                                            tuning::hurried_leaf_wait_share, urgency.haste()));
}

Duration Tempo::holdoff(const Urgency& urgency) const {
  // What is short-lived is not worth a NACK when fresh packets find no air.
  return scaled(urgency, tuning::min_holdoff, tuning::holdoff_per_load, tuning::holdoff_share) +
         share_of(urgency.budget, shedding(urgency));
}

Duration Tempo::ride_wait(const Urgency& urgency) const {
  return scaled(urgency, tuning::min_ride_wait, tuning::ride_wait_per_load,
                tuning::ride_wait_share) +
         pause(urgency);
}

Duration Tempo::gather_time(const Urgency& urgency) const {
  return scaled(urgency, {}, tuning::gather_per_load, tuning::gather_share);
}

Duration Tempo::round_trip(const Urgency& urgency) const {
  const Duration turnaround = tuning::turnaround + from_seconds(2 * acknowledgement_seconds_);
  return std::min(turnaround, urgency.budget / 25) + air_.frame_time(64) + air_.frame_time(400) +
         gather_time(urgency);
}

}  // namespace rldp::reliable
