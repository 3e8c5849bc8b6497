#include "protocol/reliable/receiver.hpp"

#include <algorithm>

#include "protocol/coding/field.hpp"
#include "protocol/reliable/tuning.hpp"

namespace rldp::reliable {

Sequence Receiver::newest_known(StreamId stream) const {
  const Ledger* ledger = context_.inbox.ledger(stream);
  return ledger == nullptr ? 0 : ledger->newest();
}

void Receiver::plan_errands(const wire::Advert& advert, Sequence known, bool is_held, Time now) {
  const PacketId id = advert.id;
  const Duration age = advert.age;
  const wire::Marks& marks = advert.marks;
  if (marks.empty()) return;
  parts_.store.note_marks(id, now - age, marks, now);
  const auto is_carried = [&](AudienceKey key) {
    return parts_.ways.carries(owner_of(id.stream), key) &&
           !context_.inbox.own_audiences().has(key);
  };
  if (id.seq <= known) {
    const auto is_needed = [&](AudienceKey key) { return key == everyone_key || is_carried(key); };
    if (is_held) {
      context_.inbox.drop_errands(id.stream,
                                  {wire::last_before(marks, id.seq, age, is_needed) + 1, id.seq});
    }
    return;
  }
  if (age > tuning::fresh_time) return;
  const Time since = context_.inbox.horizon(Lane::messages, now);
  context_.inbox.add_errands(
      id.stream, {known + 1, wire::last_before(marks, id.seq, age, is_carried)}, since, now);
  if (!is_held && wire::is_for(marks, is_carried))
    context_.inbox.add_errands(id.stream, {id.seq, id.seq}, since, now);
}

void Receiver::notice(const wire::Advert& advert, const MessageOptions* options, ShortId from,
                      Time now) {
  const PacketId id = advert.id;
  const Time born = now - advert.age;
  if (owner_of(id.stream) == context_.self) return;
  if (born < context_.inbox.horizon(lane_of(id.stream), now))
    parts_.store.note_gone(id.stream, {id.seq, born}, now);
  const Sequence known = advert.marks.empty() ? 0 : newest_known(id.stream);
  context_.inbox.notice(id, born, now, advert.marks);
  plan_errands(advert, known, false, now);
  parts_.requests.update(id, options, from, false, now);
}

void Receiver::handle(const wire::Advert& advert, ShortId from, Time now) {
  parts_.beliefs.hear_mention(advert.id, from, now);
  notice(advert, nullptr, from, now);
}

void Receiver::handle(const wire::Perished& perished, Time now) {
  if (owner_of(perished.stream) == context_.self) return;
  for (const wire::SequenceRange& range : perished.ranges) {
    context_.inbox.dismiss(perished.stream, range, now);
    context_.inbox.drop_errands(perished.stream, range);
    parts_.store.note_perished(perished.stream, range);
  }
}

void Receiver::check_owner(const wire::Row& row, Time now) {
  const wire::Member& member = row.members[0];
  const auto parts = wire::split_packet(row.payload);
  if (parts && context_.inbox.hand_over(member.id.stream, parts->node, now - member.age, now)) {
    parts_.store.forget(member.id.stream);
  }
}

std::optional<std::vector<wire::Member>> Receiver::subtract_held(const wire::Row& row,
                                                                 Bytes& payload, Time now) const {
  std::vector<wire::Member> missing;
  for (const wire::Member& member : row.members) {
    if (const PacketStore::Held* held = parts_.store.find(member.id)) {
      if (held->bytes.size() > payload.size()) return std::nullopt;
      field::multiply_add(payload, held->bytes, member.coefficient);
    } else if (context_.inbox.has(member.id) ||
               (row.members.size() > 1 &&
                now - member.age < context_.inbox.horizon(lane_of(member.id.stream), now))) {
      return std::nullopt;
    } else {
      missing.push_back(member);
    }
  }
  return missing;
}

bool Receiver::decode(const wire::Row& row, ShortId from, Time now) {
  const auto is_had = [&](const wire::Member& member) { return context_.inbox.has(member.id); };
  if (std::all_of(row.members.begin(), row.members.end(), is_had)) return false;
  Bytes payload = row.payload;
  const auto missing = subtract_held(row, payload, now);
  if (!missing || missing->empty()) return false;
  const bool innovative = parts_.equations.add(*missing, payload, now);
  // All are taken first, since one that fails its check clears the equations.
  std::vector<Equations::Solved> arrived;
  while (auto solved = parts_.equations.poll_solved()) arrived.push_back(std::move(*solved));
  for (const Equations::Solved& solved : arrived) {
    if (admit(solved.id, solved.bytes, {solved.born, solved.options, from}, now))
      parts_.beliefs.add(
          solved.id, row.is_native() && solved.id == row.members[0].id ? &row : nullptr, from, now);
  }
  return innovative;
}

void Receiver::handle(const wire::Row& row, ShortId from, Time now) {
  if (row.is_native()) check_owner(row, now);
  const PacketId lead = row.members[0].id;
  const bool had_lead = context_.inbox.has(lead);
  if (had_lead && row.is_native()) parts_.beliefs.hear(row, from, now);
  for (const wire::Member& member : row.members) {
    if (!row.is_native()) parts_.beliefs.hear_mention(member.id, from, now);
  }
  bool innovative = false;
  if (!had_lead && row.is_native() && !parts_.equations.involves(lead)) {
    if (admit(lead, row.payload, {now - row.members[0].age, row.members[0].options, from}, now))
      parts_.beliefs.add(lead, &row, from, now);
    innovative = true;
  } else if (!had_lead || row.members.size() > 1) {
    innovative = decode(row, from, now);
  }
  ++(innovative ? context_.stats.rows_innovative : context_.stats.rows_redundant);

  for (const wire::Member& member : row.members) {
    if (!context_.inbox.has(member.id))
      notice({member.id, member.age, member.options.marks()}, &member.options.message, from, now);
  }
}

bool Receiver::admit(PacketId id, ByteView bytes, const Arrival& arrival, Time now) {
  const auto packet = wire::parse_packet(bytes);
  if (!packet || packet->id() != id) {
    // The wrong row may have gone into others.
    parts_.equations.clear();
    ++context_.stats.dropped_failed_check;
    return false;
  }
  const wire::Advert advert{id, now - arrival.born, arrival.options.marks()};
  const Sequence known = advert.marks.empty() ? 0 : newest_known(id.stream);
  if (!context_.inbox.accept(*packet, arrival, now)) return false;
  plan_errands(advert, known, true, now);
  parts_.store.put(*packet, to_bytes(bytes.first(packet->encoded_bytes)), arrival.born,
                   arrival.options, now);
  parts_.limits.count_packet(id, arrival.options.message.priority, packet->encoded_bytes, now);
  parts_.requests.update(id, &arrival.options.message, arrival.via, true, now);
  return true;
}

}  // namespace rldp::reliable
