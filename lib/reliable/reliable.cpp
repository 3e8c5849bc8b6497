#include "lib/reliable/reliable.hpp"

#include <algorithm>
#include <utility>

#include "lib/coding/field.hpp"

namespace rldp::reliable {
namespace {

/// How many of our own packets may wait for the link, in each lane.
constexpr std::array<std::size_t, 2> max_own_waiting{16, 2};
/// What a row takes beside its payload, with a few relays and carriers.
constexpr std::size_t usual_row_header = 64;
constexpr std::size_t strain_bytes = 4;

}  // namespace

Reliable::Reliable(const Context& context)
    : context_(context),
      store_(context.catch_up + tuning::fetch_time),
      relays_(context, load_),
      requests_(context, equations_, load_),
      repairs_(context, store_, load_),
      errands_(context, store_),
      receiver_(context, {store_, equations_, relays_, requests_}),
      digest_(context, store_, load_) {
  context.inbox.await_for(context.catch_up + tuning::fetch_time);
}

Time Reliable::ready_at(Lane lane) const {
  const auto index = static_cast<std::size_t>(lane);
  return relays_.own_waiting(lane) < max_own_waiting.at(index) ? paces_.at(index).ready_at()
                                                               : never;
}

void Reliable::originate(OwnPacket packet, Time now) {
  paces_.at(static_cast<std::size_t>(lane_of(packet.id.stream))).take(now);
  store_.put(packet.id, std::move(packet.bytes), now, now);
  relays_.add_own(packet.id, now);
}

void Reliable::handle(const wire::Body& body, ShortId from, Time now) {
  load_.count_frame(now);
  context_.stats.dropped_other_mode += body.generation_rows.size();
  for (const wire::Row& row : body.rows) {
    receiver_.handle(row, from, now);
    if (row.is_native()) repairs_.overhear(row.members[0].id, from, now);
  }
  for (const wire::Mention& mention : body.mentions) {
    receiver_.handle(mention, from, now);
    if (errands_.answers(mention, now))
      repairs_.refuse(mention.id.stream, {mention.id.seq, now - mention.age}, now);
  }
  for (const wire::Want& want : body.wants) {
    repairs_.handle(want, from, now);
    errands_.handle(want, from, now);
  }
  if (body.strain_age) {
    strain_.hear(*body.strain_age, now);
    adjust_paces(now);
  }
}

Time Reliable::deadline() const {
  return std::max(quiet_until_,
                  std::min({relays_.deadline(Lane::messages), relays_.deadline(Lane::pieces),
                            repairs_.deadline(), requests_.deadline(), errands_.deadline()}));
}

bool Reliable::poll(wire::Body& body, std::size_t room, Time now) {
  const std::size_t whole_room = room;
  room -= strain_bytes;
  const bool owes_repair = repairs_.deadline() <= now;
  // Messages go before repairs, and repairs before pieces. But what has waited long gets every
  // other frame, so that neither a backlog nor endless requests can starve the rest.
  const Time overdue = now - tuning::turn_wait;
  const bool after_repair = std::exchange(sent_repair_, false);
  if (!after_repair && repairs_.deadline() < overdue) add_repairs(body, room, now);
  add_relayed(Lane::messages, body, room, now);
  if (body.rows.empty() && requests_.deadline() <= now) {
    room -= std::min(room, requests_.write(body, room, true, now));
  }
  if (body.rows.empty() && body.wants.empty()) room -= std::min(room, errands_.write(body));
  if (after_repair && relays_.deadline(Lane::pieces) < overdue)
    add_relayed(Lane::pieces, body, room, now);
  if (owes_repair || !body.rows.empty()) add_repairs(body, room, now);
  add_relayed(Lane::pieces, body, room, now);
  if (body.rows.empty() && body.wants.empty() && !owes_repair) return false;

  add_riders(body, room, now);
  if (body.rows.empty() && body.wants.empty() && body.mentions.empty()) return false;
  if (body.rows.empty()) ++context_.stats.requests_sent;
  load_.count_frame(now);
  if (load_.is_strained() && room > whole_room / 4 && deadline() > now) {
    quiet_until_ = now + tuning::strained_pause;
  }
  return true;
}

void Reliable::add_relayed(Lane lane, wire::Body& body, std::size_t& room, Time now) {
  while (relays_.deadline(lane) <= now) {
    const PacketId id = relays_.next(lane);
    const Store::Held* held = store_.find(id);
    const bool is_first = body.rows.empty() && body.wants.empty();
    if (held != nullptr && !is_first && held->bytes.size() + usual_row_header > room) return;
    const bool is_late = now - relays_.deadline(lane) > tuning::strain_wait;
    auto row = relays_.take(lane, now);
    if (!row || held == nullptr) continue;
    // Our own backlog holds our sender back already.
    if (is_late && owner_of(id.stream) != context_.self) {
      strain_.feel(now);
      adjust_paces(now);
    }

    Repairs::Packets packets{id};
    if (repairs_.deadline() != never && held->bytes.size() + 2 * usual_row_header <= room) {
      const Coverage coverage = relays_.coverage(id, now);
      packets = repairs_.take_riders(
          id, held->bytes.size(), room - 2 * usual_row_header,
          [&](ShortId asker) { return coverage.chance_missed(asker) < tuning::ride_risk; });
    }
    add_row(std::move(*row), packets, body, room, now);
  }
}

/// Repairs that are not yet due fill a frame too, rather than wait for one of their own.
void Reliable::add_repairs(wire::Body& body, std::size_t& room, Time now) {
  while (true) {
    const bool is_first = body.rows.empty() && body.wants.empty();
    const auto packets = repairs_.take(
        is_first ? wire::max_packet_bytes : room - std::min(room, usual_row_header), now);
    if (packets.empty()) return;
    ++context_.stats.repairs_sent;
    sent_repair_ = sent_repair_ || body.rows.empty();
    add_row({.is_repair = true, .carriers = relays_.carriers(packets[0])}, packets, body, room,
            now);
  }
}

void Reliable::add_row(wire::Row&& row, std::span<const PacketId> packets, wire::Body& body,
                       std::size_t& room, Time now) {
  for (const PacketId id : packets) {
    const Store::Held& held = *store_.find(id);
    const std::uint8_t coefficient = packets.size() == 1 ? 1 : context_.random.coefficient();
    row.members.push_back({id, now - held.born, coefficient});
    if (packets.size() == 1) {
      row.payload = held.bytes;
    } else {
      row.payload.resize(std::max(row.payload.size(), held.bytes.size()));
      field::multiply_add(row.payload, held.bytes, coefficient);
    }
  }
  // Carriers are only hints, and not worth a second fragment.
  while (wire::size_bound(row) > room && !row.carriers.empty()) {
    row.carriers.erase(row.carriers.begin());
  }
  room -= std::min(room, wire::size_bound(row));
  body.rows.push_back(std::move(row));
}

std::size_t Reliable::add_riders(wire::Body& body, std::size_t room, Time now) {
  body.strain_age = strain_.age_to_send(now);
  room -= requests_.write(body, room, false, now);
  return room - repairs_.write_refusals(body, room, now);
}

void Reliable::extend_hello(wire::Body& body, std::size_t room, Time now) {
  digest_.write(body, add_riders(body, room - strain_bytes, now), now);
}

void Reliable::adjust_paces(Time now) {
  load_.note_strain(strain_.at());
  for (Pace& pace : paces_) pace.adjust(strain_.at(), now);
}

void Reliable::expire(Time now) {
  store_.expire(now);
  equations_.expire(now);
  relays_.expire(now);
  errands_.expire(now);
  if (requests_.is_far_behind(now)) strain_.feel(now);
  adjust_paces(now);
}

wire::NodeList Reliable::own_relays(Time now) const {
  return Coverage(context_.neighborhood.view(now), {}).choose_relays(relays_.worth(now));
}

std::vector<GenerationReport> Reliable::generations() const {
  std::vector<GenerationReport> reports;
  for (const auto& [stream, shelf] : store_.shelves()) {
    if (shelf.packets.empty()) continue;
    GenerationReport report{.id = shelf.newest().seq,
                            .group = owner_of(stream) == context_.self
                                         ? "this node"
                                         : context_.inbox.source_name(stream),
                            .members = shelf.packets.size(),
                            .rank = shelf.packets.size(),
                            .decoded = shelf.packets.size(),
                            .last_active = shelf.newest().born};
    if (lane_of(stream) == Lane::pieces) report.group += " (pieces)";
    if (const Ledger* ledger = context_.inbox.ledger(stream)) {
      report.members += static_cast<std::size_t>(length_of(ledger->missing(ledger->newest())));
    }
    report.rank += equations_.rows_for(stream);
    reports.push_back(std::move(report));
  }
  return reports;
}

}  // namespace rldp::reliable
