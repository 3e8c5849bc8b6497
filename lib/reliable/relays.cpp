#include "lib/reliable/relays.hpp"

#include <algorithm>
#include <cmath>

#include "lib/base/lists.hpp"

namespace rldp::reliable {
namespace {

/// Past this a relay skips packets, and its neighbours fetch them by NACK.
constexpr std::size_t max_waves = 16384;
constexpr std::size_t max_known_nodes = 24;
/// Listing more costs more bytes than it spares.
constexpr std::size_t carriers_listed = 3;
/// With this much waiting, a pause would fill the frame no further.
constexpr std::size_t frame_full_bytes = 1000;
constexpr std::size_t max_resends_looked_at = 4;

void add_node(wire::NodeList& nodes, ShortId node) {
  if (nodes.size() < max_known_nodes && !contains(nodes, node)) nodes.push_back(node);
}

wire::NodeList latest_of(std::span<const ShortId> carriers) {
  return wire::NodeList(carriers.last(std::min(carriers.size(), carriers_listed)));
}

/// Whether to send again when its relays all stay silent, though they have other ways.
bool expects_relays(const Urgency& urgency) {
  return urgency.priority() == Priority::high;
}

bool is_worth_a_resend(const Coverage::Exposure& exposure, const Urgency& urgency,
                       const Tempo& tempo, bool rides) {
  const double ordinary = (exposure.can_be_acknowledged ? tuning::relay_risk : tuning::leaf_risk) *
                          (rides ? tuning::riding_risk_share : 1);
  return exposure.risk >
         std::lerp(ordinary, tuning::hurried_risk, urgency.haste()) + tempo.shedding(urgency);
}

}  // namespace

Relays::Wave& Relays::open(PacketId id, Time now) {
  const auto [entry, is_new] = waves_.try_emplace(id);
  if (!is_new) return entry->second;
  openings_.emplace_back(now, id);
  if (const Store::Held* held = store_.find(id)) {
    entry->second.urgency = urgency_of(id, *held);
    entry->second.bytes = held->bytes.size();
  }
  return entry->second;
}

Relays::Wave* Relays::open_if_room(PacketId id, Time now) {
  if (waves_.size() >= context_.memory.scaled(max_waves)) {
    ++context_.stats.dropped_over_limit;
    return nullptr;
  }
  return &open(id, now);
}

void Relays::schedule(PacketId id, Wave& wave, Duty duty, Time due) {
  Queue& queue = queues_.at(wave.urgency.traffic_class);
  if (wave.duty == Duty::resend) {
    queue.resends.erase({wave.due, id});
  } else if (wave.duty != Duty::none) {
    queue.firsts.erase({wave.due, id});
    queue.bytes -= wave.bytes;
    if (wave.duty == Duty::own) queue.own_bytes -= wave.bytes;
    if (wave.duty == Duty::own) --queue.own_count;
  }
  wave.duty = duty;
  wave.due = due;
  if (duty == Duty::resend) {
    queue.resends.emplace(due, id);
  } else if (duty != Duty::none) {
    queue.firsts.emplace(due, id);
    queue.bytes += wave.bytes;
    if (duty == Duty::own) queue.own_bytes += wave.bytes;
    if (duty == Duty::own) ++queue.own_count;
  }
}

void Relays::schedule_first(PacketId id, Wave& wave, Duty duty, Time due) {
  const bool fills_frame =
      queues_.at(wave.urgency.traffic_class).bytes + wave.bytes >= frame_full_bytes;
  if (duty != Duty::volunteer) store_.set_passed(id, never);
  schedule(id, wave, duty, fills_frame ? due : std::max(due, tempo_.next_frame(wave.urgency)));
}

void Relays::add_own(PacketId id, Time now) {
  schedule_first(id, open(id, now), Duty::own, now);
}

Duration Relays::turn(const Wave& wave, std::size_t place, std::size_t relays) {
  if (relays == 1) return {};
  const Duration slot = tempo_.relay_slot(wave.urgency, wave.bytes);
  return slot * static_cast<Duration::rep>(place) +
         context_.random.up_to(slot + tempo_.relay_spread(wave.urgency));
}

void Relays::hear(const wire::Row& row, ShortId from, bool is_new, Time now) {
  const wire::Member& packet = row.members[0];
  const auto known = waves_.find(packet.id);
  Wave* wave = known != waves_.end() ? &known->second
               : is_new              ? open_if_room(packet.id, now)
                                     : nullptr;
  if (wave == nullptr) return;
  const bool was_sent = wave->first_sent != never;
  if (was_sent && wave->relays.size() == 1 && wave->relays[0] == from &&
      lane_of(packet.id.stream) == Lane::messages && !contains(wave->carriers, from)) {
    tempo_.count_acknowledgement(now - wave->first_sent);
  }
  Queue& queue = queues_.at(wave->urgency.traffic_class);
  if (queue.last_piece == packet.id && contains(wave->relays, from) &&
      wave->relays.back() == from) {
    queue.held_until = std::min(
        queue.held_until, now + (row.relays.empty() ? Duration{} : tempo_.piece_rest(wave->bytes)));
  }
  const bool is_resend = contains(wave->carriers, from);
  for (const ShortId carrier : row.carriers) {
    if (carrier != context_.self) add_node(wave->carriers, carrier);
  }
  // A mixture does not give its members to everyone who hears it.
  add_node(row.is_repair && !row.is_native() && !is_new ? wave->holders : wave->carriers, from);
  if (was_sent || wave->duty == Duty::own || wave->duty == Duty::named) return;

  const auto place = std::find(row.relays.begin(), row.relays.end(), context_.self);
  if (place != row.relays.end()) {
    const auto has_carried = [&](ShortId relay) { return contains(wave->carriers, relay); };
    wave->is_stalled = is_resend && std::ranges::none_of(row.relays, has_carried);
    wave->relays.assign(row.relays.begin(), place);
    schedule_first(packet.id, *wave, Duty::named,
                   now + turn(*wave, wave->relays.size(), row.relays.size()));
  } else if (is_new) {
    wave->relays = row.relays;
    consider_volunteering(packet.id, *wave, row.is_repair && packet.age < tuning::wave_time, now);
  }
}

bool Relays::owes_acknowledgement(const wire::Row& row, ShortId from) const {
  if (row.is_repair || row.relays.size() != 1 || row.relays[0] != context_.self) return false;
  const auto wave = waves_.find(row.members[0].id);
  return wave != waves_.end() && wave->second.first_sent != never &&
         wave->second.duty == Duty::none && contains(wave->second.carriers, from);
}

void Relays::note_decoded(PacketId id, Duration age, ShortId from, Time now) {
  if (waves_.contains(id)) return;
  Wave* wave = open_if_room(id, now);
  if (wave == nullptr) return;
  wave->carriers.push_back(from);
  consider_volunteering(id, *wave, age < tuning::wave_time, now);
}

void Relays::note_holder(PacketId id, ShortId holder) {
  if (const auto wave = waves_.find(id); wave != waves_.end())
    add_node(wave->second.holders, holder);
}

void Relays::note_repair(PacketId id, Time now) {
  const auto found = waves_.find(id);
  if (found == waves_.end() || found->second.first_sent == never) return;
  Wave& wave = found->second;
  wave.sends = 1;
  consider_resending(id, wave, coverage(id, now), now);
}

void Relays::note_parity(PacketId id) {
  if (const auto wave = waves_.find(id); wave != waves_.end())
    wave->second.sends += tuning::parity_as_send;
}

void Relays::consider_volunteering(PacketId id, Wave& wave, bool by_repair, Time now) {
  const Store::Held* held = store_.find(id);
  // What is caught up on goes further by NACK, so that it cannot crowd out what is fresh.
  if (held == nullptr || now - held->born > tuning::catch_up_age) return;
  const TwoHopView& view = context_.neighborhood.view(now);
  if (view.is_cut_vertex() && Coverage(view, wave.carriers).is_only_way()) {
    schedule_first(id, wave, Duty::volunteer, now);
  } else if (by_repair && lane_of(id.stream) == Lane::messages) {
    schedule_first(id, wave, Duty::volunteer, now + turn(wave, 1, 2));
  }
}

Time Relays::deadline(wire::TrafficClass traffic_class) const {
  const Queue& queue = queues_.at(traffic_class);
  return std::min(
      queue.firsts.empty() ? never : std::max(queue.firsts.begin()->first, queue.held_until),
      queue.resends.empty() ? never : queue.resends.begin()->first);
}

std::optional<PacketId> Relays::next(wire::TrafficClass traffic_class, bool frame_goes,
                                     Time now) const {
  const Queue& queue = queues_.at(traffic_class);
  if (!queue.resends.empty() && queue.resends.begin()->first <= now &&
      (queue.firsts.empty() || *queue.resends.begin() < *queue.firsts.begin())) {
    return queue.resends.begin()->second;
  }
  if (!queue.firsts.empty() && queue.held_until <= now &&
      (queue.firsts.begin()->first <= now || frame_goes)) {
    return queue.firsts.begin()->second;
  }
  if (!frame_goes) return std::nullopt;
  std::size_t looked_at = 0;
  for (const auto& [due, id] : queue.resends) {
    if (++looked_at > max_resends_looked_at) break;
    if (waves_.at(id).rides_from <= now) return id;
  }
  return std::nullopt;
}

Worth Relays::worth(const Urgency& urgency, Time now) const {
  const auto neighbors = static_cast<double>(context_.neighborhood.view(now).neighbor_count());
  const double share =
      tempo_.is_overloaded(urgency)
          ? tuning::overloaded_worth_per_neighbor
          : std::lerp(tuning::worth_per_neighbor, tuning::unmended_worth_per_neighbor,
                      tempo_.shedding(urgency));
  const double rise = std::min(tempo_.load(urgency) * tuning::worth_per_load, neighbors * share);
  const double haste = urgency.haste() * (1 - tempo_.squeeze(urgency));
  const double loaded = rise * std::lerp(1.0, tuning::hurried_worth, haste);
  const double least =
      std::min(tuning::least_worth, neighbors * tuning::hurried_least_per_neighbor);
  return {std::max(loaded, std::lerp(tuning::least_worth, least, haste)),
          std::max(loaded, tuning::least_worth)};
}

bool Relays::is_worth_sending(const Wave& wave, const Coverage& coverage, bool frame_goes,
                              Time now) const {
  if (wave.duty == Duty::own) return true;
  if (wave.duty == Duty::resend) {
    return !tempo_.is_congested(wave.urgency) &&
           is_worth_a_resend(coverage.exposure(wave.relays, wave.holders, wave.sends,
                                               expects_relays(wave.urgency)),
                             wave.urgency, tempo_, frame_goes);
  }
  if (coverage.is_only_way()) return true;
  const double bar = worth(wave.urgency, now).first;
  if (wave.duty == Duty::named) return coverage.gain() >= bar;
  return coverage.gain() >=
         (frame_goes ? bar : std::max(tuning::least_restart, bar * tuning::restart_factor));
}

void Relays::consider_resending(PacketId id, Wave& wave, const Coverage& known, Time now) {
  // Lost pieces are cheaper to mend in rounds.
  if (lane_of(id.stream) == Lane::pieces || wave.sends >= tuning::max_sends) return;
  // The radio has already sent unicast copies again and again, and more would queue behind those.
  if (!tempo_.is_overheard(wave.bytes)) return;
  const Coverage::Exposure exposure =
      known.exposure(wave.relays, wave.holders, wave.sends, expects_relays(wave.urgency));
  if (!is_worth_a_resend(exposure, wave.urgency, tempo_, true)) return;
  Duration wait = tempo_.acknowledgement_time(wave.urgency, wave.bytes, wave.relays.size());
  wave.rides_from = now + wait;
  if (!exposure.can_be_acknowledged) {
    wait = std::max(wait, tempo_.leaf_wait(wave.urgency));
    wave.rides_from = now + from_seconds(to_seconds(wait) * tuning::leaf_ride_share);
  }
  if (!is_worth_a_resend(exposure, wave.urgency, tempo_, false)) wait = tuning::ride_patience;
  // At random, as two senders that are hidden from each other would otherwise collide again.
  schedule(id, wave, Duty::resend, now + wait + context_.random.up_to(wait / 4));
}

/// The link to a silent relay may be worse than hellos have said. It stays on the list, behind
/// those who can reach it.
void Relays::name_substitutes(Wave& wave, const Coverage& known, Time now) const {
  if (wave.relays.empty()) return;
  wire::NodeList relays = known.choose_relays(worth(wave.urgency, now), wave.relays);
  for (const ShortId silent : wave.relays) {
    if (relays.size() < wire::max_relays) relays.push_back(silent);
  }
  wave.relays = std::move(relays);
}

Relays::Decision Relays::take(PacketId id, bool frame_goes, Time now) {
  Wave& wave = waves_.at(id);
  const Duty duty = wave.duty;
  Decision decision;
  if (duty == Duty::named || duty == Duty::volunteer) decision.lateness = now - wave.due;
  Stats& stats = context_.stats;
  if (duty == Duty::own || duty == Duty::named) store_.set_passed(id, now);
  const Store::Held* held = store_.find_alive(id, now);
  // At the head of a long queue, each packet would otherwise leave only to expire a hop further.
  const bool is_stale = held != nullptr && duty != Duty::resend &&
                        queues_.at(wave.urgency.traffic_class).bytes > 2 * frame_full_bytes &&
                        !store_.is_alive(*held, now + (now - std::min(now, wave.due)));
  if (held == nullptr || is_stale) {
    if (duty != Duty::resend) ++stats.rows_expired;
    // Its sender was told that it would go, so the pace must come down until that is true.
    if (duty == Duty::own && wave.urgency.haste() > 0.5) decision.lateness = wave.urgency.budget;
    schedule(id, wave, Duty::none, never);
    return decision;
  }

  Coverage known(context_.neighborhood.view(now), wave.carriers,
                 std::lerp(tuning::good_link, tuning::hurried_good_link, wave.urgency.haste()));
  if (duty != Duty::resend && wave.is_stalled) {
    known.doubt_carriers();
  } else if (duty != Duty::resend) {
    for (const ShortId relay : wave.relays) known.expect(relay);
  }
  const bool sends = is_worth_sending(wave, known, frame_goes, now);
  schedule(id, wave, Duty::none, never);
  if (!sends) {
    if (duty != Duty::named) return {};
    ++stats.relays_spared;
    return {.misses = std::min(1.F, known.gain()) * tuning::misses_per_silence};
  }

  ++(duty == Duty::own      ? stats.originals_sent
     : duty == Duty::resend ? stats.repairs_sent
                            : stats.relays_sent);
  wave.sends += 1;
  if (duty != Duty::resend) {
    wave.relays = known.choose_relays(worth(wave.urgency, now));
    wave.first_sent = now;
    if (lane_of(id.stream) == Lane::pieces) {
      Queue& queue = queues_.at(wave.urgency.traffic_class);
      queue.last_piece = id;
      queue.held_until = now + tempo_.piece_gap(wave.bytes, wave.relays.size());
    }
    decision.misses = lacking(id, now).value_or(0);
  } else if (wave.sends >= tuning::sends_with_substitutes) {
    name_substitutes(wave, known, now);
  }
  consider_resending(id, wave, known, now);
  decision.row = wire::Row{.relays = wave.relays, .carriers = latest_of(wave.carriers)};
  return decision;
}

Coverage Relays::coverage(PacketId id, Time now) const {
  const auto wave = waves_.find(id);
  return {context_.neighborhood.view(now),
          wave == waves_.end() ? std::span<const ShortId>{} : wave->second.carriers};
}

std::optional<double> Relays::lacking(PacketId id, Time now) const {
  const auto found = waves_.find(id);
  if (found == waves_.end()) return 0;
  const Wave& wave = found->second;
  if (wave.duty != Duty::none && wave.duty != Duty::resend) return std::nullopt;
  return expected_lacking(context_.neighborhood.view(now), wave.carriers, wave.holders, wave.sends);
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
