#include "protocol/measure/measure_note.hpp"

#include <algorithm>

#include "protocol/wire/cursor.hpp"

namespace rldp::measure {
namespace {

enum class NoteType : std::uint8_t { test_frame = 1, query, answer, busy, end };

void write(wire::Writer& out, Duration duration) {
  out.fixed(std::clamp<Duration::rep>(duration.count(), 0, UINT32_MAX), 4);
}

Duration read_duration(wire::Reader& in) {
  return Duration{in.fixed<std::uint32_t>()};
}

void write(wire::Writer& out, const TestFrame& frame) {
  out.fixed(NoteType::test_frame);
  out.fixed(frame.train);
  out.fixed(frame.index);
  out.fixed(frame.count);
  write(out, frame.offset);
}

void write(wire::Writer& out, const TallyQuery& query) {
  out.fixed(NoteType::query);
  out.fixed(query.alias);
  out.fixed(query.train);
  out.varint(query.addressees.size());
  for (const ShortId addressee : query.addressees) out.fixed(addressee);
}

void write(wire::Writer& out, const TallyAnswer& answer) {
  out.fixed(answer.tally ? NoteType::answer : NoteType::busy);
  out.fixed(answer.alias);
  out.fixed(answer.train);
  if (!answer.tally) return;
  out.varint(answer.tally->received);
  out.varint(answer.tally->pairs);
  write(out, answer.tally->pair_time);
  write(out, answer.tally->queue_wait);
}

void write(wire::Writer& out, const MeasurementEnd& end) {
  out.fixed(NoteType::end);
  out.fixed(end.alias);
}

TallyQuery read_query(wire::Reader& in) {
  TallyQuery query{in.fixed<NodeId>(), in.fixed<TrainNumber>()};
  query.addressees.resize(in.varint(max_witnesses));
  for (ShortId& addressee : query.addressees) addressee = in.fixed<ShortId>();
  return query;
}

TrainTally read_tally(wire::Reader& in) {
  const std::size_t received = in.varint(max_train_frames);
  return {received, in.varint(received), read_duration(in), read_duration(in)};
}

std::optional<MeasureNote> read_note(wire::Reader& in) {
  switch (in.fixed<NoteType>()) {
    case NoteType::test_frame:
      return TestFrame{in.fixed<TrainNumber>(), in.fixed<std::uint16_t>(),
                       in.fixed<std::uint16_t>(), read_duration(in)};
    case NoteType::query:
      return read_query(in);
    case NoteType::answer:
      return TallyAnswer{in.fixed<NodeId>(), in.fixed<TrainNumber>(), read_tally(in)};
    case NoteType::busy:
      return TallyAnswer{in.fixed<NodeId>(), in.fixed<TrainNumber>()};
    case NoteType::end:
      return MeasurementEnd{in.fixed<NodeId>()};
  }
  return std::nullopt;
}

}  // namespace

Duration TrainTally::frame_time() const {
  return std::max(pair_time / static_cast<Duration::rep>(pairs), Duration{1});
}

wire::Note to_note(const MeasureNote& note) {
  wire::Note written{wire::NoteKind::measure};
  wire::Writer out(written.bytes);
  std::visit([&](const auto& each) { write(out, each); }, note);
  return written;
}

std::optional<MeasureNote> parse_measure_note(const wire::Note& note) {
  if (note.kind != wire::NoteKind::measure) return std::nullopt;
  wire::Reader in(note.bytes);
  auto parsed = read_note(in);
  if (!in.ok()) return std::nullopt;
  return parsed;
}

}  // namespace rldp::measure
