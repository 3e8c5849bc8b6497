#include "protocol/wire/body.hpp"

#include <algorithm>
#include <cmath>
#include <utility>

#include "protocol/base/limits.hpp"
#include "protocol/wire/fields.hpp"
#include "protocol/wire/list_codec.hpp"
#include "protocol/wire/packed_rows.hpp"
#include "protocol/wire/packet.hpp"
#include "protocol/wire/sections.hpp"

namespace rldp::wire {
namespace {

enum class Section : std::uint8_t {
  hello = 1,
  row,
  repair_row,
  generation_row,
  nack,
  adverts,
  congestion,
  packed_rows,
  options,
  perished,
  squelches,
  source,
  limits,
  ways,
  note
};

constexpr unsigned section_length_bits = 12;
constexpr double steps_a_doubling = 256;

/// A later packet of the stream before it in a list takes only the difference.
void write_id(Writer& out, const PacketId& id, PacketId& previous) {
  if (follows(id, previous)) {
    out.varint((id.seq - previous.seq) << 1 | 1);
  } else {
    out.varint(id.seq << 1);
    out.fixed(id.stream);
  }
  previous = id;
}

PacketId read_id(Reader& in, PacketId& previous) {
  const Sequence code = in.varint(max_sequence << 1);
  if ((code & 1) != 0) {
    in.require(previous.seq != 0);
    previous.seq += code >> 1;
  } else {
    previous = {in.fixed<StreamId>(), code >> 1};
  }
  in.require(code > 1 && previous.seq <= max_sequence);
  return previous;
}

Bytes read_payload(Reader& in) {
  const ByteView payload = in.rest();
  in.require(payload.size() <= max_packet_bytes);
  return to_bytes(payload);
}

void write(Writer& out, const Row& row) {
  PacketId previous;
  write_list(out, row.members, [&](const Member& member) {
    write_id(out, member.id, previous);
    out.varint(whole_ms(member.age));
    out.fixed(member.coefficient);
  });
  write_ids(out, row.relays);
  write_ids(out, row.carriers);
  out.bytes(row.payload);
}

void read(Reader& in, Row& row) {
  PacketId previous;
  read_list(in, max_row_members, row.members, [&] {
    Member member{read_id(in, previous), read_age(in), in.fixed<std::uint8_t>()};
    in.require(member.coefficient != 0);
    return member;
  });
  in.require(!row.members.empty());
  read_ids(in, max_relays, row.relays);
  read_ids(in, max_carriers, row.carriers);
  row.payload = read_payload(in);
}

void write(Writer& out, const GenerationRow& row) {
  out.fixed(row.generation.size_class);
  out.fixed(row.generation.id);
  out.fixed(row.trigger);
  write_ids(out, row.relays);
  write_list(out, row.terms, [&](const Term& term) {
    out.fixed(term.stream);
    out.fixed(term.coefficient);
  });
  out.bytes(row.payload);
}

void read(Reader& in, GenerationRow& row) {
  row.generation = {in.fixed<std::uint8_t>(), in.fixed<GenerationId>()};
  in.require(row.generation.size_class < size_class_count);
  row.trigger = in.fixed<StreamId>();
  read_ids(in, max_relays, row.relays);
  read_list(in, max_generation_members, row.terms, [&] {
    return Term{in.fixed<StreamId>(), in.fixed<std::uint8_t>()};
  });
  row.payload = read_payload(in);
}

void write_ranges(Writer& out, const std::vector<SequenceRange>& ranges) {
  Sequence previous = 0;
  write_list(out, ranges, [&](const SequenceRange& range) {
    out.varint(range.first - previous - 1);
    out.varint(range.last - range.first);
    previous = range.last;
  });
}

void read_ranges(Reader& in, std::vector<SequenceRange>& ranges) {
  Sequence previous = 0;
  read_list(in, max_nack_ranges, ranges, [&] {
    const Sequence first = previous + 1 + in.varint(max_sequence);
    previous = first + in.varint(max_sequence);
    in.require(previous <= max_sequence);
    return SequenceRange{first, previous};
  });
}

void write(Writer& out, const Nack& nack) {
  out.fixed(nack.addressee);
  out.varint(whole_ms(nack.horizon));
  out.fixed(nack.stream);
  write_ranges(out, nack.ranges);
}

void read(Reader& in, Nack& nack) {
  nack.addressee = in.fixed<ShortId>();
  nack.horizon = read_age(in);
  nack.stream = in.fixed<StreamId>();
  read_ranges(in, nack.ranges);
}

void write(Writer& out, const Perished& perished) {
  out.fixed(perished.stream);
  write_ranges(out, perished.ranges);
}

void read(Reader& in, Perished& perished) {
  perished.stream = in.fixed<StreamId>();
  read_ranges(in, perished.ranges);
}

void write(Writer& out, const std::vector<Advert>& adverts) {
  PacketId previous;
  for (const Advert& advert : adverts) {
    write_id(out, advert.id, previous);
    out.varint(whole_ms(advert.age));
  }
}

void read(Reader& in, std::vector<Advert>& adverts) {
  PacketId previous;
  while (!in.empty()) adverts.push_back({read_id(in, previous), read_age(in)});
}

void write(Writer& out, const std::vector<CongestionEvent>& events) {
  for (const CongestionEvent& event : events) {
    out.varint(whole_ms(event.age));
    if (events.size() > 1 || event.late_class != CongestionEvent{}.late_class)
      out.fixed(event.late_class);
  }
}

void read(Reader& in, std::vector<CongestionEvent>& events) {
  events.clear();
  do {
    CongestionEvent& event = events.emplace_back(CongestionEvent{read_age(in)});
    if (!in.empty())
      event.late_class = std::min<TrafficClass>(in.fixed<TrafficClass>(), traffic_class_count - 1);
  } while (!in.empty() && events.size() < traffic_class_count);
}

// A rate goes as its logarithm, rounded up so that a limit cannot sink by going round.
void write(Writer& out, const std::vector<SourceLimit>& limits) {
  for (const SourceLimit& limit : limits) {
    out.fixed(limit.traffic_class);
    const double steps = std::floor(std::log2(limit.rate) * steps_a_doubling) + 1;
    out.fixed(static_cast<std::uint16_t>(std::clamp<double>(steps, 0, UINT16_MAX)));
  }
}

void read(Reader& in, std::vector<SourceLimit>& limits) {
  while (!in.empty() && limits.size() < traffic_class_count) {
    const auto traffic_class = in.fixed<TrafficClass>();
    in.require(traffic_class < traffic_class_count);
    limits.push_back({traffic_class, std::exp2(in.fixed<std::uint16_t>() / steps_a_doubling)});
  }
}

void write(Writer& out, const ShortList<Member, 1>& members) {
  for (const Member& member : members) write_options(out, member.options, member.id.seq);
}

// A term has no number, so its run goes as a plain count.
void write(Writer& out, const std::vector<Term>& terms) {
  for (const Term& term : terms) {
    write_options(out, term.options, max_sequence);
    if (!term.options.is_default()) out.varint(whole_ms(term.age));
  }
}

/// Options are those of the row in the section before them.
void read_row_options(Reader& in, Section before, Body& body) {
  if (before == Section::row || before == Section::repair_row) {
    for (Member& member : body.rows.back().members)
      member.options = read_options(in, member.id.seq);
  } else if (before == Section::generation_row) {
    for (Term& term : body.generation_rows.back().terms) {
      term.options = read_options(in, max_sequence);
      if (!term.options.is_default()) term.age = read_age(in);
    }
  }
}

struct PackedRows {
  std::span<const Row> rows;
};

void write(Writer& out, const PackedRows& packed) {
  write_packed_rows(out, packed.rows);
}

void write(Writer& out, const Body& way_items) {
  write_way_items(out, way_items);
}

void write(Writer& out, const Source& source) {
  out.fixed(source.node);
  out.text(source.name);
}

void write(Writer& out, const Note& note) {
  out.varint(static_cast<std::uint16_t>(note.kind));
  out.bytes(note.bytes);
}

template <typename Part>
void write_section(Bytes& bytes, Section type, const Part& part) {
  const std::size_t start = bytes.size();
  bytes.resize(start + section_header_bytes);
  Writer out(bytes);
  write(out, part);
  const std::size_t header = static_cast<std::size_t>(type) << section_length_bits |
                             (bytes.size() - start - section_header_bytes);
  bytes[start] = static_cast<std::uint8_t>(header >> 8);
  bytes[start + 1] = static_cast<std::uint8_t>(header);
}

void read_section(Reader& in, Section type, Section before, Body& body) {
  switch (type) {
    case Section::hello:
      return read(in, body.hello.emplace());
    case Section::row:
      return read(in, body.rows.emplace_back());
    case Section::repair_row:
      return read(in, body.rows.emplace_back(Row{.is_repair = true}));
    case Section::generation_row:
      return read(in, body.generation_rows.emplace_back());
    case Section::nack:
      return read(in, body.nacks.emplace_back());
    case Section::adverts:
      return read(in, body.adverts);
    case Section::congestion:
      return read(in, body.congestion);
    case Section::packed_rows:
      return read_packed_rows(in, body.rows);
    case Section::options:
      return read_row_options(in, before, body);
    case Section::perished:
      return read(in, body.perished.emplace_back());
    case Section::squelches:
      return read(in, body.squelches);
    case Section::source:
      body.sources.push_back({in.fixed<NodeId>(), std::string(in.text(max_name_bytes))});
      return;
    case Section::limits:
      return read(in, body.limits);
    case Section::ways:
      return read_way_items(in, body);
    case Section::note:
      body.notes.push_back(
          {static_cast<NoteKind>(in.varint<std::uint16_t>(UINT16_MAX)), to_bytes(in.rest())});
      return;
  }
}

}  // namespace

void encode(const Body& body, Bytes& out) {
  out.clear();
  if (body.hello) write_section(out, Section::hello, *body.hello);
  const auto is_packed = [&](const Row& row) { return body.packs_rows && can_pack(row); };
  // Native rows come first, as they may be what a coded one needs.
  if (std::any_of(body.rows.begin(), body.rows.end(), is_packed)) {
    write_section(out, Section::packed_rows, PackedRows{body.rows});
  }
  for (const auto& row : body.rows) {
    if (is_packed(row)) continue;
    write_section(out, row.is_repair ? Section::repair_row : Section::row, row);
    if (any_options(row.members)) write_section(out, Section::options, row.members);
  }
  for (const auto& row : body.generation_rows) {
    write_section(out, Section::generation_row, row);
    if (any_options(row.terms)) write_section(out, Section::options, row.terms);
  }
  for (const auto& nack : body.nacks) write_section(out, Section::nack, nack);
  if (!body.adverts.empty()) write_section(out, Section::adverts, body.adverts);
  for (const auto& perished : body.perished) write_section(out, Section::perished, perished);
  if (!body.squelches.empty()) write_section(out, Section::squelches, body.squelches);
  for (const Source& source : body.sources) write_section(out, Section::source, source);
  if (!body.congestion.empty()) write_section(out, Section::congestion, body.congestion);
  if (!body.limits.empty()) write_section(out, Section::limits, body.limits);
  if (has_way_items(body)) write_section(out, Section::ways, body);
  for (const Note& note : body.notes) write_section(out, Section::note, note);
}

std::optional<Body> parse_body(ByteView bytes) {
  std::optional<Body> body(std::in_place);
  Reader in(bytes);
  Section before{};
  in.require(bytes.size() <= max_body_bytes);
  while (!in.empty()) {
    const auto header = in.fixed<std::size_t>(section_header_bytes);
    Reader section(in.bytes(header & ((1U << section_length_bits) - 1)));
    const auto type = static_cast<Section>(header >> section_length_bits);
    read_section(section, type, std::exchange(before, type), *body);
    in.require(section.ok());
  }
  if (!in.ok()) body.reset();
  return body;
}

Bytes padded(ByteView body, std::size_t length) {
  Bytes bytes = to_bytes(body);
  while (bytes.size() < length) bytes.resize(bytes.size() + section_header_bytes);
  return bytes;
}

}  // namespace rldp::wire
