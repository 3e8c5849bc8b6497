#include "lib/reliable/receiver.hpp"

#include <algorithm>

#include "lib/coding/field.hpp"

namespace rldp::reliable {

void Receiver::handle(const wire::Mention& mention, ShortId from, Time now) {
  const Time born = now - mention.age;
  if (owner_of(mention.id.stream) == context_.self) return;
  if (born < context_.inbox.horizon(now)) {
    parts_.store.note_gone(mention.id.stream, {mention.id.seq, born});
  }
  context_.inbox.notice(mention.id, born, now);
  parts_.requests.update(mention.id, from, false, now);
}

std::optional<std::vector<wire::Member>> Receiver::subtract_held(const wire::Row& row,
                                                                 Bytes& payload, Time now) const {
  std::vector<wire::Member> missing;
  for (const wire::Member& member : row.members) {
    if (const Store::Held* held = parts_.store.find(member.id)) {
      if (held->bytes.size() > payload.size()) return std::nullopt;
      field::multiply_add(payload, held->bytes, member.coefficient);
    } else if (context_.inbox.has(member.id) ||
               (row.members.size() > 1 && now - member.age < context_.inbox.horizon(now))) {
      return std::nullopt;
    } else {
      missing.push_back(member);
    }
  }
  return missing;
}

bool Receiver::decode(const wire::Row& row, ShortId from, Time now) {
  Bytes payload = row.payload;
  const auto missing = subtract_held(row, payload, now);
  if (!missing || missing->empty()) return false;
  const bool innovative = parts_.equations.add(*missing, payload, now);
  // All are taken first, since one that fails its check clears the equations.
  std::vector<Equations::Solved> arrived;
  while (auto solved = parts_.equations.poll_solved()) arrived.push_back(std::move(*solved));
  for (const Equations::Solved& solved : arrived) {
    if (admit(solved.id, solved.bytes, solved.born, from, now) && solved.id != row.members[0].id) {
      parts_.relays.note_decoded(solved.id, now - solved.born, from, now);
    }
  }
  return innovative;
}

void Receiver::handle(const wire::Row& row, ShortId from, Time now) {
  const PacketId lead = row.members[0].id;
  const bool had_lead = context_.inbox.has(lead);
  bool innovative = false;
  if (!had_lead && row.is_native() && !parts_.equations.involves(lead)) {
    admit(lead, row.payload, now - row.members[0].age, from, now);
    innovative = true;
  } else if (!had_lead || row.members.size() > 1) {
    innovative = decode(row, from, now);
  }
  ++(innovative ? context_.stats.rows_innovative : context_.stats.rows_redundant);

  if (parts_.store.find(lead) != nullptr) parts_.relays.hear(row, from, !had_lead, now);
  for (const wire::Member& member : row.members) {
    if (!context_.inbox.has(member.id)) handle(wire::Mention{member.id, member.age}, from, now);
  }
}

bool Receiver::admit(PacketId id, ByteView bytes, Time born, ShortId from, Time now) {
  const auto packet = wire::parse_packet(bytes);
  if (!packet || packet->id() != id) {
    // The wrong row may have gone into others.
    parts_.equations.clear();
    ++context_.stats.dropped_failed_check;
    return false;
  }
  if (!context_.inbox.accept(*packet, born, now)) return false;
  parts_.store.put(id, to_bytes(bytes.first(packet->encoded_bytes)), born, now);
  parts_.requests.update(id, from, true, now);
  return true;
}

}  // namespace rldp::reliable
