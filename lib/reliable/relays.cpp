#include "lib/reliable/relays.hpp"

#include <algorithm>

#include "lib/base/lists.hpp"

namespace rldp::reliable {
namespace {

/// Past this a relay skips packets, and its neighbours fetch them by request.
constexpr std::size_t max_waves = 16384;
constexpr std::size_t max_known_carriers = 24;
/// Listing more costs more bytes than it spares.
constexpr std::size_t carriers_listed = 3;

void add_carrier(wire::NodeList& carriers, ShortId node) {
  if (carriers.size() < max_known_carriers && !contains(carriers, node)) carriers.push_back(node);
}

wire::NodeList latest_of(std::span<const ShortId> carriers) {
  return wire::NodeList(carriers.last(std::min(carriers.size(), carriers_listed)));
}

}  // namespace

Relays::Wave& Relays::open(PacketId id, Time now) {
  const auto [wave, is_new] = waves_.try_emplace(id);
  if (is_new) openings_.emplace_back(now, id);
  return wave->second;
}

Relays::Wave* Relays::open_if_room(PacketId id, Time now) {
  if (waves_.size() >= max_waves) {
    ++context_.stats.dropped_over_limit;
    return nullptr;
  }
  return &open(id, now);
}

void Relays::schedule(PacketId id, Wave& wave, Duty duty, Time due) {
  auto& queue = queue_of(lane_of(id.stream)).due;
  if (wave.due != never) queue.erase({wave.due, id});
  wave.duty = duty;
  wave.due = due;
  if (due != never) queue.emplace(due, id);
}

void Relays::add_own(PacketId id, Time now) {
  ++queue_of(lane_of(id.stream)).own_waiting;
  schedule(id, open(id, now), Duty::own, now);
}

Duration Relays::turn(std::size_t place, std::size_t relays) {
  if (relays == 1) return {};
  const Duration spread = load_.scaled(tuning::relay_wait_per_load);
  return tuning::relay_slot * static_cast<Duration::rep>(place) +
         context_.random.up_to(tuning::relay_slot + spread);
}

void Relays::hear(const wire::Row& row, ShortId from, bool is_new, Time now) {
  const wire::Member& packet = row.members[0];
  const auto known = waves_.find(packet.id);
  Wave* wave = known != waves_.end() ? &known->second
               : is_new              ? open_if_room(packet.id, now)
                                     : nullptr;
  if (wave == nullptr) return;
  for (const ShortId carrier : row.carriers) {
    if (carrier != context_.self) add_carrier(wave->carriers, carrier);
  }
  add_carrier(wave->carriers, from);
  if (wave->sent || wave->duty == Duty::own || wave->duty == Duty::named) return;

  const auto place = std::find(row.relays.begin(), row.relays.end(), context_.self);
  if (place != row.relays.end()) {
    wave->relays.assign(row.relays.begin(), place);
    schedule(packet.id, *wave, Duty::named, now + turn(wave->relays.size(), row.relays.size()));
  } else if (is_new) {
    wave->relays = row.relays;
    consider_volunteering(packet.id, *wave, row.is_repair && packet.age < tuning::wave_time, now);
  }
}

void Relays::note_decoded(PacketId id, Duration age, ShortId from, Time now) {
  if (waves_.contains(id)) return;
  Wave* wave = open_if_room(id, now);
  if (wave == nullptr) return;
  wave->carriers.push_back(from);
  consider_volunteering(id, *wave, age < tuning::wave_time, now);
}

void Relays::consider_volunteering(PacketId id, Wave& wave, bool by_repair, Time now) {
  const TwoHopView& view = context_.neighborhood.view(now);
  if (view.has_sides() && Coverage(view, wave.carriers).is_only_way()) {
    schedule(id, wave, Duty::volunteer, now);
  } else if (by_repair && lane_of(id.stream) == Lane::messages) {
    schedule(id, wave, Duty::volunteer, now + turn(1, 2));
  }
}

Time Relays::deadline(Lane lane) const {
  return queue_of(lane).due.empty() ? never : queue_of(lane).due.begin()->first;
}

double Relays::worth(Time now) const {
  const auto neighbors = static_cast<double>(context_.neighborhood.view(now).neighbor_count());
  return std::max(tuning::least_worth, std::min(load_.rate() * tuning::worth_per_load,
                                                neighbors * tuning::worth_per_neighbor));
}

bool Relays::is_worth_sending(const Wave& wave, const Coverage& coverage, Time now) const {
  if (wave.duty == Duty::own) return true;
  if (wave.duty == Duty::resend)
    return coverage.chance_stalled(wave.relays) > tuning::worth_resending;
  if (coverage.is_only_way()) return true;
  return coverage.gain() >=
         (wave.duty == Duty::named
              ? worth(now)
              : std::max(tuning::least_restart, worth(now) * tuning::restart_factor));
}

std::optional<wire::Row> Relays::take(Lane lane, Time now) {
  const PacketId id = next(lane);
  Wave& wave = waves_.at(id);
  const Duty duty = wave.duty;
  Coverage known(context_.neighborhood.view(now), wave.carriers);
  if (duty != Duty::resend) {
    for (const ShortId relay : wave.relays) known.expect(relay);
  }
  const bool sends = is_worth_sending(wave, known, now);
  schedule(id, wave, Duty::none, never);
  Stats& stats = context_.stats;
  if (!sends) {
    if (duty == Duty::named) ++stats.relays_spared;
    return std::nullopt;
  }

  ++(duty == Duty::own      ? stats.originals_sent
     : duty == Duty::resend ? stats.repairs_sent
                            : stats.relays_sent);
  if (duty == Duty::own) --queue_of(lane).own_waiting;
  if (duty != Duty::resend) {
    wave.relays = known.choose_relays(worth(now));
    // Lost pieces are cheaper to mend in rounds.
    if (lane == Lane::messages && known.chance_stalled(wave.relays) > tuning::worth_resending) {
      const Duration wait = tuning::resend_wait + 2 * load_.scaled(tuning::relay_wait_per_load);
      schedule(id, wave, Duty::resend, now + wait);
    }
  }
  wave.sent = true;
  return wire::Row{.relays = wave.relays, .carriers = latest_of(wave.carriers)};
}

Coverage Relays::coverage(PacketId id, Time now) const {
  const auto wave = waves_.find(id);
  return {context_.neighborhood.view(now),
          wave == waves_.end() ? std::span<const ShortId>{} : wave->second.carriers};
}

wire::NodeList Relays::carriers(PacketId id) const {
  const auto wave = waves_.find(id);
  return wave == waves_.end() ? wire::NodeList() : latest_of(wave->second.carriers);
}

void Relays::expire(Time now) {
  const auto running = std::partition_point(openings_.begin(), openings_.end(), [&](auto& opening) {
    return now - opening.first > tuning::wave_time;
  });
  const auto closed = std::remove_if(openings_.begin(), running, [&](const auto& opening) {
    const auto wave = waves_.find(opening.second);
    if (wave->second.due != never) return false;
    waves_.erase(wave);
    return true;
  });
  openings_.erase(closed, running);
}

}  // namespace rldp::reliable
