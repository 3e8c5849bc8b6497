#include "lib/reliable/composer.hpp"

#include <algorithm>

#include "lib/coding/field.hpp"

namespace rldp::reliable {
namespace {

/// What a row takes beside its payload, with a few relays and carriers.
constexpr std::size_t usual_row_header = 48;

bool is_for_pieces(wire::TrafficClass traffic_class) {
  return wire::lane_of_class(traffic_class) == Lane::pieces || traffic_class == leftover_class;
}

/// Where the age decides, it includes the frame's own time, and is rounded to the nearest.
void add_transit(wire::Body& body, Duration frame_time) {
  for (wire::Row& row : body.rows) {
    for (wire::Member& member : row.members) {
      if (member.options.message.lifetime) member.age += frame_time + Duration{500};
    }
  }
}

}  // namespace

Time Composer::deadline() const {
  Time earliest =
      std::min({parts_.repairs.deadline(), parts_.nacks.deadline(), parts_.replies.deadline()});
  for (wire::TrafficClass each = 0; each < wire::traffic_class_count; ++each) {
    earliest = std::min(earliest, parts_.relays.deadline(each));
  }
  return earliest;
}

Time Composer::deadline_of(const Queue& queue) const {
  return queue.is_repair ? parts_.repairs.deadline(queue.traffic_class)
                         : parts_.relays.deadline(queue.traffic_class);
}

bool Composer::compose(wire::Body& body, std::size_t room, Time now) {
  Draft draft{body, room - Congestion::max_bytes, now};
  body.priority = Priority::low;
  body.packs_rows = !context_.neighborhood.has_outdated_neighbor(now);
  // NACKs go ahead of rows, since full frames would leave no room for them.
  if (parts_.nacks.deadline() <= now)
    draft.room -= std::min(draft.room, parts_.nacks.write(body, draft.room, true, now));
  if (parts_.replies.deadline() <= now)
    draft.room -= std::min(draft.room, parts_.replies.write(body, draft.room, now));

  for (std::size_t queue = queues.size(); queue-- > 1 && body.rows.empty();) {
    if (passed_over_.at(queue) >= queues.at(queue).patience &&
        deadline_of(queues.at(queue)) <= now - tuning::turn_wait) {
      add_from(queue, draft);
    }
  }
  for (std::size_t queue = 0; queue < queues.size(); ++queue) add_from(queue, draft);
  if (!draft.goes() && body.adverts.empty() && body.perished.empty()) return false;

  // Messages that were not yet due ride along.
  for (std::size_t queue = 0; queue < queues.size(); ++queue) {
    if (!is_for_pieces(queues.at(queue).traffic_class)) add_from(queue, draft);
  }
  for (std::size_t queue = 0; queue < queues.size(); ++queue) {
    if (deadline_of(queues.at(queue)) <= now) ++passed_over_.at(queue);
  }
  draft.room = add_control(body, draft.room + Congestion::max_bytes, now);
  add_parity(draft);
  draft.room -= parts_.parity.advertise(body, draft.room, now);
  add_transit(body, context_.air.frame_time(room - std::min(room, draft.room)));
  if (body.rows.empty()) ++context_.stats.requests_sent;
  return true;
}

void Composer::add_from(std::size_t queue, Draft& draft) {
  const auto [traffic_class, is_repair, patience] = queues.at(queue);
  const Time due = deadline_of(queues.at(queue));
  if (due == never || (due > draft.now && !draft.goes())) return;
  // Long rows would make an urgent frame late, and likelier to be lost.
  if (traffic_class > 1 && is_for_pieces(traffic_class) && draft.body.priority == Priority::high)
    return;
  const std::size_t rows = draft.body.rows.size();
  if (is_repair)
    add_repairs(traffic_class, draft);
  else
    add_relayed(traffic_class, draft);
  if (draft.body.rows.size() == rows) return;
  passed_over_.at(queue) = 0;
  if (traffic_class != leftover_class)
    draft.body.priority = std::min(draft.body.priority, Urgency{traffic_class}.priority());
}

void Composer::add_relayed(wire::TrafficClass traffic_class, Draft& draft) {
  const Time now = draft.now;
  while (const auto id = parts_.relays.next(traffic_class,
                                            draft.goes() && !is_for_pieces(traffic_class), now)) {
    const Store::Held* held = parts_.store.find(*id);
    const std::size_t length = held == nullptr ? 0 : held->bytes.size();
    if (draft.goes() && length + usual_row_header > draft.room) return;
    Relays::Decision decision = parts_.relays.take(*id, draft.goes(), now);
    if (held == nullptr) continue;
    const Urgency urgency = urgency_of(*id, *held);
    parts_.congestion.count_wait(urgency.traffic_class, decision.lateness, urgency.budget, now);
    if (!is_for_pieces(traffic_class)) parts_.parity.owe(decision.misses, urgency);
    if (!decision.row) continue;

    Mixture packets{*id};
    if (!parts_.repairs.empty() && urgency.haste() == 0 &&
        length + 2 * usual_row_header <= draft.room) {
      const Coverage coverage = parts_.relays.coverage(*id, now);
      packets = parts_.repairs.take_riders(
          *id, length, draft.room - 2 * usual_row_header, now,
          [&](ShortId asker) { return coverage.chance_missed(asker) < tuning::ride_risk; });
    }
    add_row(std::move(*decision.row), packets, draft);
  }
}

/// Repairs that are not yet due fill a frame too, rather than wait for one of their own.
void Composer::add_repairs(wire::TrafficClass traffic_class, Draft& draft) {
  while (true) {
    const std::size_t room =
        draft.goes() ? draft.room - std::min(draft.room, usual_row_header) : wire::max_packet_bytes;
    const Mixture packets = parts_.repairs.take(traffic_class, room, draft.now);
    if (packets.empty()) return;
    ++context_.stats.repairs_sent;
    for (const PacketId id : packets) parts_.relays.note_repair(id, draft.now);
    add_row({.is_repair = true, .carriers = parts_.relays.carriers(packets[0])}, packets, draft);
  }
}

void Composer::add_parity(Draft& draft) {
  while (true) {
    const Mixture packets = parts_.parity.take(draft.body, draft.room, draft.now);
    if (packets.empty()) return;
    ++context_.stats.parities_sent;
    add_row({.is_repair = true}, packets, draft);
  }
}

void Composer::add_row(wire::Row&& row, std::span<const PacketId> packets, Draft& draft) {
  for (const PacketId id : packets) {
    const Store::Held& held = *parts_.store.find(id);
    const std::uint8_t coefficient = packets.size() == 1 ? 1 : context_.random.coefficient();
    row.members.push_back({id, draft.now - held.born, coefficient, held.options});
    if (packets.size() == 1) {
      row.payload = held.bytes;
    } else {
      row.payload.resize(std::max(row.payload.size(), held.bytes.size()));
      field::multiply_add(row.payload, held.bytes, coefficient);
    }
  }
  // Carriers are only hints, and not worth a second fragment.
  while (wire::size_bound(row) > draft.room && !row.carriers.empty())
    row.carriers.erase(row.carriers.begin());
  draft.room -= std::min(
      draft.room, wire::size_bound(row) -
                      (draft.body.packs_rows && row.is_native() ? wire::least_packing_gain : 0));
  draft.body.rows.push_back(std::move(row));
}

std::size_t Composer::add_control(wire::Body& body, std::size_t room, Time now) {
  parts_.congestion.write(body, now);
  room -= std::min(room, Congestion::max_bytes);
  room -= parts_.nacks.write(body, room, false, now);
  return room - std::min(room, parts_.replies.write(body, room, now));
}

}  // namespace rldp::reliable
