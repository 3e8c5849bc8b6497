// Any bytes, as a frame from the air and as each thing that is parsed once a frame is opened.

#include <algorithm>
#include <cstdlib>

#include "protocol/engine/engine.hpp"
#include "protocol/link/fragments.hpp"
#include "protocol/measure/measure_note.hpp"
#include "protocol/roster/roster_note.hpp"
#include "protocol/stores/comparison.hpp"
#include "protocol/stores/value_store.hpp"
#include "protocol/wire/body.hpp"

namespace {

using namespace rldp;

void require(bool condition) {
  if (!condition) std::abort();
}

/// Without the key, a frame moves exactly one counter of drops and nothing else.
void check_frame(ByteView frame) {
  static Engine engine({.keys = {Key::generate()}, .seed = seed_from(1)}, Time{});
  const Stats before = engine.stats();
  engine.handle_frame(frame, {}, Time{});
  std::uint64_t moved = 0;
  for (const Counter& counter : counters) {
    const std::uint64_t change = engine.stats().*counter.value - before.*counter.value;
    require(change == 0 || counter.name.starts_with("dropped_"));
    moved += change;
  }
  require(moved == 1 && !engine.poll_event() && engine.neighbors(Time{}).empty());
}

void check_body(ByteView bytes) {
  const auto body = wire::parse_body(bytes);
  if (!body) return;
  Bytes first;
  wire::encode(*body, first);
  auto again = wire::parse_body(first);
  if (!again) std::abort();
  // A source limit rises a little each time that it is written.
  require(std::ranges::equal(body->limits, again->limits, [](const auto& sent, const auto& read) {
    return read.traffic_class == sent.traffic_class && read.rate >= sent.rate &&
           read.rate < 1.01 * sent.rate;
  }));
  again->limits = body->limits;
  Bytes second;
  wire::encode(*again, second);
  require(first == second);
}

void check_value_note(ByteView bytes) {
  const auto note = stores::parse_note(bytes, {}, Time{});
  if (!note) return;
  const Bytes first = stores::encode_note(*note, Time{});
  const auto again = stores::parse_note(first, {}, Time{});
  require(again && stores::encode_note(*again, Time{}) == first);
  if (const auto* query = std::get_if<stores::ValueQuery>(&note->content)) {
    const auto answer = stores::compare(stores::ValueStore({}), query->holdings, max_mtu);
    require(answer.verdicts.size() == query->holdings.size());
  }
}

void check_measure_note(ByteView bytes) {
  const auto note = measure::parse_measure_note({wire::NoteKind::measure, to_bytes(bytes)});
  if (!note) return;
  const wire::Note first = measure::to_note(*note);
  const auto again = measure::parse_measure_note(first);
  require(again && measure::to_note(*again).bytes == first.bytes);
}

void check_roster_note(ByteView bytes) {
  const auto note = roster::parse_note(bytes);
  if (!note) return;
  const Bytes first = roster::encode_note(*note);
  const auto again = roster::parse_note(first);
  require(again && roster::encode_note(*again) == first);
}

}  // namespace

extern "C" int LLVMFuzzerTestOneInput(const std::uint8_t* data, std::size_t size) {
  const ByteView bytes(data, size);
  check_frame(bytes);
  check_body(bytes);
  check_value_note(bytes);
  check_measure_note(bytes);
  check_roster_note(bytes);
  if (const auto packet = wire::parse_packet(bytes)) require(packet->encoded_bytes <= size);
  FragmentJoiner joiner;
  for (std::size_t part = 0; part < 3; ++part)
    joiner.add(part, bytes.subspan(size / 3 * part, size / 3));
  return 0;
}
