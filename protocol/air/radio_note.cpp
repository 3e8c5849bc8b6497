#include "protocol/air/radio_note.hpp"

#include <algorithm>
#include <cmath>

#include "protocol/wire/cursor.hpp"

namespace rldp {
namespace {

enum class NoteType : std::uint8_t { probe = 1, query, answer, selective };

constexpr unsigned tries_rates_flag = 1;
constexpr unsigned list_flag = 2;
constexpr Duration probe_tick = std::chrono::milliseconds(250);
constexpr Duration answer_tick = std::chrono::milliseconds(1);

/// Rounded up, so that news which goes round in a circle grows older.
void write_ticks(wire::Writer& out, Duration duration, Duration tick) {
  out.fixed(std::min<Duration::rep>((duration + tick - Duration{1}) / tick, UINT8_MAX), 1);
}

void write(wire::Writer& out, const Probe& probe) {
  out.fixed(NoteType::probe);
  out.fixed(static_cast<unsigned>(probe.mode) << 4 | (probe.tries_rates ? tries_rates_flag : 0) |
                (probe.heard ? list_flag : 0),
            1);
  out.fixed(probe.volley);
  out.fixed(probe.count);
  out.fixed(probe.link_rate);
  out.fixed(probe.rate_in_use);
  write_ticks(out, probe.interval, probe_tick);
  for (const IslandNews& island : probe.islands) {
    out.fixed(island.name);
    write_ticks(out, island.age, probe_tick);
    out.fixed(island.is_settled ? 1U : 0U, 1);
  }
  if (!probe.heard) return;
  out.varint(probe.heard->size());
  for (const ListedLinkRate& listed : *probe.heard) {
    out.fixed(listed.tag);
    out.fixed(listed.link_rate);
  }
}

void write(wire::Writer& out, const TimingQuery& query) {
  out.fixed(NoteType::query);
  out.fixed(query.addressee);
  out.fixed(query.token);
}

void write(wire::Writer& out, const TimingAnswer& answer) {
  out.fixed(NoteType::answer);
  out.fixed(answer.asker);
  out.fixed(answer.token);
  write_ticks(out, answer.held, answer_tick);
}

void write(wire::Writer& out, const Selective& /*selective*/) {
  out.fixed(NoteType::selective);
}

Probe read_probe(wire::Reader& in) {
  const auto flags = in.fixed<std::uint8_t>();
  Probe probe{.mode = static_cast<wire::Mode>(flags >> 4),
              .tries_rates = (flags & tries_rates_flag) != 0,
              .volley = in.fixed<std::uint8_t>(),
              .count = in.fixed<std::uint8_t>(),
              .link_rate = in.fixed<LinkRate>(),
              .rate_in_use = in.fixed<LinkRate>(),
              .interval = in.fixed<std::uint8_t>() * probe_tick};
  for (IslandNews& island : probe.islands) {
    island = {in.fixed<ShortId>(), in.fixed<std::uint8_t>() * probe_tick,
              in.fixed<std::uint8_t>() != 0};
  }
  if ((flags & list_flag) == 0) return probe;
  for (ListedLinkRate& listed : probe.heard.emplace(in.varint(max_listed_link_rates))) {
    listed = {in.fixed<std::uint16_t>(), in.fixed<LinkRate>()};
  }
  return probe;
}

std::optional<RadioNote> read_note(wire::Reader& in) {
  switch (in.fixed<NoteType>()) {
    case NoteType::probe:
      return read_probe(in);
    case NoteType::query:
      return TimingQuery{in.fixed<ShortId>(), in.fixed<std::uint8_t>()};
    case NoteType::answer:
      return TimingAnswer{in.fixed<ShortId>(), in.fixed<std::uint8_t>(),
                          in.fixed<std::uint8_t>() * answer_tick};
    case NoteType::selective:
      return Selective{};
  }
  return std::nullopt;
}

}  // namespace

LinkRate to_link_rate(double rate) {
  return static_cast<LinkRate>(std::clamp(std::round(rate / to_rate(1)), 0.0, 255.0));
}

wire::Note to_note(const RadioNote& note) {
  wire::Note written{wire::NoteKind::radio};
  wire::Writer out(written.bytes);
  std::visit([&](const auto& each) { write(out, each); }, note);
  return written;
}

std::optional<RadioNote> parse_radio_note(const wire::Note& note) {
  if (note.kind != wire::NoteKind::radio) return std::nullopt;
  wire::Reader in(note.bytes);
  auto parsed = read_note(in);
  if (!in.ok()) return std::nullopt;
  return parsed;
}

}  // namespace rldp
