#include "lib/wire/hello.hpp"

#include <algorithm>
#include <cmath>

#include "lib/base/limits.hpp"
#include "lib/wire/list_codec.hpp"

namespace rldp::wire {
namespace {

constexpr float quality_steps = 15;
constexpr Duration sighting_age_step = std::chrono::milliseconds(250);

/// What may follow the abilities, each with its length, so that an unknown one can be passed over.
enum class Field : std::uint8_t { sightings = 1 };

/// Any quality above 0 stays above 0, as 0 says that there is no link.
unsigned quality_nibble(float quality) {
  if (quality <= 0) return 0;
  return static_cast<unsigned>(std::clamp(std::round(quality * quality_steps), 1.F, quality_steps));
}

template <typename WriteValue>
void write_field(Writer& out, Field field, WriteValue write_value) {
  Bytes value;
  Writer value_out(value);
  write_value(value_out);
  out.fixed(field);
  out.varint(value.size());
  out.bytes(value);
}

/// Ages are rounded up, so that news which goes round in circles still grows old.
void write_sightings(Writer& out, const std::vector<Sighting>& sightings) {
  write_list(out, sightings, [&](const Sighting& sighting) {
    out.fixed(sighting.node);
    out.text(sighting.name);
    out.fixed(std::min<Duration::rep>(sighting.age / sighting_age_step + 1, UINT8_MAX), 1);
  });
}

void read_field(Reader& in, Field field, Hello& hello) {
  switch (field) {
    case Field::sightings:
      hello.sightings.clear();
      return read_list(in, max_hello_sightings, hello.sightings, [&] {
        return Sighting{in.fixed<NodeId>(), std::string(in.text(max_name_bytes)),
                        sighting_age_step * in.fixed<std::uint8_t>()};
      });
  }
}

/// The bytes after the echoes, which version 0.1 neither sends nor reads.
void write_extension(Writer& out, const Hello& hello) {
  out.varint(hello.abilities);
  if (!hello.sightings.empty()) {
    write_field(out, Field::sightings,
                [&](Writer& value) { write_sightings(value, hello.sightings); });
  }
}

void read_extension(Reader& in, Hello& hello) {
  hello.abilities = in.varint(~Abilities{0});
  while (hello.abilities != 0 && !in.empty()) {
    const auto field = in.fixed<Field>();
    Reader value(in.bytes(in.varint<std::size_t>(UINT16_MAX)));
    read_field(value, field, hello);
    in.require(value.ok());
  }
}

}  // namespace

void write(Writer& out, const Hello& hello) {
  out.fixed(static_cast<unsigned>(hello.mode) << 4 | (hello.starting ? 1U : 0U), 1);
  out.fixed(hello.challenge);
  out.fixed(hello.mtu, 2);
  write_ids(out, hello.keys);
  out.text(hello.name);
  write_list(out, hello.links, [&](const HelloLink& link) {
    out.fixed(link.node);
    out.fixed(quality_nibble(link.quality_in) << 4 | quality_nibble(link.quality_out), 1);
  });
  write_list(out, hello.echoes, [&](const Echo& echo) {
    out.fixed(echo.node);
    out.fixed(echo.challenge);
  });
  if (hello.abilities != 0) write_extension(out, hello);
}

void read(Reader& in, Hello& hello) {
  const auto flags = in.fixed<std::uint8_t>();
  hello.starting = (flags & 1) != 0;
  hello.mode = static_cast<Mode>(flags >> 4);
  hello.challenge = in.fixed<Challenge>();
  hello.mtu = in.fixed<std::size_t>(2);
  in.require(hello.mtu >= min_mtu);
  read_ids(in, max_keys, hello.keys);
  hello.name = in.text(max_name_bytes);
  read_list(in, max_hello_links, hello.links, [&] {
    const auto node = in.fixed<ShortId>();
    const auto qualities = in.fixed<std::uint8_t>();
    return HelloLink{node, static_cast<float>(qualities >> 4) / quality_steps,
                     static_cast<float>(qualities & 15) / quality_steps};
  });
  read_list(in, max_hello_echoes, hello.echoes, [&] {
    return Echo{in.fixed<ShortId>(), in.fixed<Challenge>()};
  });
  if (!in.empty()) read_extension(in, hello);
}

}  // namespace rldp::wire
