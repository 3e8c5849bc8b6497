#include "lib/wire/body.hpp"

#include <algorithm>
#include <bit>

#include "lib/base/limits.hpp"
#include "lib/wire/cursor.hpp"
#include "lib/wire/list_codec.hpp"
#include "lib/wire/packet.hpp"

namespace rldp::wire {
namespace {

enum class Section : std::uint8_t {
  hello = 1,
  row,
  repair_row,
  generation_row,
  want,
  mentions,
  strain,
  note = 15
};

/// A section starts with its type in 4 bits and its length in 12.
constexpr std::size_t section_header_bytes = 2;
constexpr unsigned section_length_bits = 12;
constexpr std::uint64_t max_age_ms = std::uint64_t{1} << 42;

std::size_t varint_bytes(std::uint64_t value) {
  return static_cast<std::size_t>(std::bit_width(value | 1) + 6) / 7;
}

/// Rounds down, so that no packet looks older than it is.
std::uint64_t whole_ms(Duration age) {
  const auto ms = std::chrono::floor<std::chrono::milliseconds>(std::max(age, Duration{}));
  return std::min(static_cast<std::uint64_t>(ms.count()), max_age_ms);
}

Duration read_age(Reader& in) {
  return std::chrono::milliseconds(in.varint(max_age_ms));
}

bool follows(const PacketId& id, const PacketId& previous) {
  return previous.seq != 0 && id.stream == previous.stream && id.seq > previous.seq;
}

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
    const Member member{read_id(in, previous), read_age(in), in.fixed<std::uint8_t>()};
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

void write(Writer& out, const Want& want) {
  out.fixed(want.addressee);
  out.varint(whole_ms(want.horizon));
  out.fixed(want.stream);
  Sequence previous = 0;
  write_list(out, want.ranges, [&](const SequenceRange& range) {
    out.varint(range.first - previous - 1);
    out.varint(range.last - range.first);
    previous = range.last;
  });
}

void read(Reader& in, Want& want) {
  want.addressee = in.fixed<ShortId>();
  want.horizon = read_age(in);
  want.stream = in.fixed<StreamId>();
  Sequence previous = 0;
  read_list(in, max_want_ranges, want.ranges, [&] {
    const Sequence first = previous + 1 + in.varint(max_sequence);
    previous = first + in.varint(max_sequence);
    in.require(previous <= max_sequence);
    return SequenceRange{first, previous};
  });
}

void write(Writer& out, const std::vector<Mention>& mentions) {
  PacketId previous;
  for (const Mention& mention : mentions) {
    write_id(out, mention.id, previous);
    out.varint(whole_ms(mention.age));
  }
}

void read(Reader& in, std::vector<Mention>& mentions) {
  PacketId previous;
  while (!in.empty()) mentions.push_back({read_id(in, previous), read_age(in)});
}

void write(Writer& out, Duration age) {
  out.varint(whole_ms(age));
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

void read_section(Reader& in, Section type, Body& body) {
  switch (type) {
    case Section::hello:
      return read(in, body.hello.emplace());
    case Section::row:
      return read(in, body.rows.emplace_back());
    case Section::repair_row:
      return read(in, body.rows.emplace_back(Row{.is_repair = true}));
    case Section::generation_row:
      return read(in, body.generation_rows.emplace_back());
    case Section::want:
      return read(in, body.wants.emplace_back());
    case Section::mentions:
      return read(in, body.mentions);
    case Section::strain:
      body.strain_age = read_age(in);
      return;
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
  for (const auto& row : body.rows) {
    write_section(out, row.is_repair ? Section::repair_row : Section::row, row);
  }
  for (const auto& row : body.generation_rows) write_section(out, Section::generation_row, row);
  for (const auto& want : body.wants) write_section(out, Section::want, want);
  if (!body.mentions.empty()) write_section(out, Section::mentions, body.mentions);
  if (body.strain_age) write_section(out, Section::strain, *body.strain_age);
  for (const Note& note : body.notes) write_section(out, Section::note, note);
}

std::optional<Body> parse_body(ByteView bytes) {
  std::optional<Body> body(std::in_place);
  Reader in(bytes);
  in.require(bytes.size() <= max_body_bytes);
  while (!in.empty()) {
    const auto header = in.fixed<std::size_t>(section_header_bytes);
    Reader section(in.bytes(header & ((1U << section_length_bits) - 1)));
    read_section(section, static_cast<Section>(header >> section_length_bits), *body);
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

std::size_t size_bound(const Row& row) {
  std::size_t size = section_header_bytes + 3 + row.payload.size() +
                     sizeof(ShortId) * (row.relays.size() + row.carriers.size());
  PacketId previous;
  for (const Member& member : row.members) {
    size += varint_bytes(member.id.seq << 1) + varint_bytes(whole_ms(member.age)) + 1 +
            (follows(member.id, previous) ? 0 : sizeof(StreamId));
    previous = member.id;
  }
  return size;
}

std::size_t size_bound(const Want& want) {
  std::size_t size = section_header_bytes + sizeof(ShortId) + sizeof(StreamId) + 2 +
                     varint_bytes(whole_ms(want.horizon));
  Sequence previous = 0;
  for (const SequenceRange& range : want.ranges) {
    size += varint_bytes(range.first - previous) + varint_bytes(range.last - range.first);
    previous = range.last;
  }
  return size;
}

std::size_t size_bound(const Mention& mention) {
  return section_header_bytes + sizeof(StreamId) + varint_bytes(mention.id.seq << 1) +
         varint_bytes(whole_ms(mention.age));
}

std::size_t size_bound(const Note& note) {
  return section_header_bytes + varint_bytes(static_cast<std::uint16_t>(note.kind)) +
         note.bytes.size();
}

}  // namespace rldp::wire
