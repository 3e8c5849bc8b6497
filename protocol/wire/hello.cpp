#include "protocol/wire/hello.hpp"

#include <algorithm>
#include <cmath>
#include <span>

#include "protocol/base/limits.hpp"
#include "protocol/wire/list_codec.hpp"

namespace rldp::wire {
namespace {

constexpr float quality_steps = 15;
constexpr Duration sighting_age_step = std::chrono::milliseconds(250);

/// What may follow the abilities, each with its length, so that an unknown one can be passed over.
enum class Field : std::uint8_t {
  sightings = 1,
  more_links,
  list_requests,
  echo_requests,
  older_sightings
};

constexpr unsigned starting_flag = 1;
/// Bits 1 and 2 hold the slowdown less one, or this.
constexpr unsigned busy_pace = 3;
constexpr unsigned difference_flag = 8;

/// Any quality above 0 stays above 0, as 0 says that there is no link.
unsigned quality_nibble(float quality) {
  if (quality <= 0) return 0;
  return static_cast<unsigned>(std::clamp(std::round(quality * quality_steps), 1.F, quality_steps));
}

unsigned flags_of(const Hello& hello) {
  const unsigned flags =
      static_cast<unsigned>(hello.mode) << 4 | (hello.starting ? starting_flag : 0);
  if (hello.abilities == 0) return flags;
  return flags | (hello.busy ? busy_pace : hello.slowdown - 1) << 1 |
         (hello.base ? difference_flag : 0);
}

void write_links(Writer& out, std::span<const HelloLink> links) {
  write_list(out, links, [&](const HelloLink& link) {
    out.fixed(link.node);
    out.fixed(quality_nibble(link.quality_in) << 4 | quality_nibble(link.quality_out), 1);
  });
}

std::vector<HelloLink> read_links(Reader& in, std::size_t limit) {
  std::vector<HelloLink> links;
  read_list(in, limit, links, [&] {
    const auto node = in.fixed<ShortId>();
    const auto qualities = in.fixed<std::uint8_t>();
    return HelloLink{node, static_cast<float>(qualities >> 4) / quality_steps,
                     static_cast<float>(qualities & 15) / quality_steps};
  });
  return links;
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

void read_sightings(Reader& in, std::vector<Sighting>& sightings) {
  sightings.clear();
  read_list(in, max_hello_sightings, sightings, [&] {
    return Sighting{in.fixed<NodeId>(), std::string(in.text(max_name_bytes)),
                    sighting_age_step * in.fixed<std::uint8_t>()};
  });
}

void read_field(Reader& in, Field field, Hello& hello) {
  switch (field) {
    case Field::sightings:
      return read_sightings(in, hello.sightings);
    case Field::older_sightings:
      return read_sightings(in, hello.older_sightings);
    case Field::more_links:
      for (const HelloLink& link : read_links(in, max_hello_links - hello.links.size())) {
        hello.links.push_back(link);
      }
      return;
    case Field::list_requests:
      hello.list_requests.clear();
      return read_ids(in, max_hello_requests, hello.list_requests);
    case Field::echo_requests:
      hello.echo_requests.clear();
      return read_ids(in, max_hello_requests, hello.echo_requests);
  }
}

/// The bytes after the echoes, which version 0.1 neither sends nor reads.
void write_extension(Writer& out, const Hello& hello) {
  out.varint(hello.abilities);
  out.fixed(hello.version);
  if (hello.base) out.fixed(*hello.base);
  if (!hello.sightings.empty()) {
    write_field(out, Field::sightings,
                [&](Writer& value) { write_sightings(value, hello.sightings); });
  }
  if (!hello.older_sightings.empty()) {
    write_field(out, Field::older_sightings,
                [&](Writer& value) { write_sightings(value, hello.older_sightings); });
  }
  if (hello.links.size() > max_leading_links) {
    write_field(out, Field::more_links, [&](Writer& value) {
      write_links(value, std::span(hello.links).subspan(max_leading_links));
    });
  }
  if (!hello.list_requests.empty()) {
    write_field(out, Field::list_requests,
                [&](Writer& value) { write_ids(value, hello.list_requests); });
  }
  if (!hello.echo_requests.empty()) {
    write_field(out, Field::echo_requests,
                [&](Writer& value) { write_ids(value, hello.echo_requests); });
  }
}

void read_extension(Reader& in, unsigned flags, Hello& hello) {
  hello.abilities = in.varint(~Abilities{0});
  if (hello.abilities == 0) return;
  const unsigned pace = flags >> 1 & 3;
  hello.busy = pace == busy_pace;
  hello.slowdown = hello.busy ? 1 : pace + 1;
  hello.version = in.fixed<ListVersion>();
  if ((flags & difference_flag) != 0) hello.base = in.fixed<ListVersion>();
  while (!in.empty()) {
    const auto field = in.fixed<Field>();
    Reader value(in.bytes(in.varint<std::size_t>(UINT16_MAX)));
    read_field(value, field, hello);
    in.require(value.ok());
  }
}

}  // namespace

void write(Writer& out, const Hello& hello) {
  out.fixed(flags_of(hello), 1);
  out.fixed(hello.challenge);
  out.fixed(hello.mtu, 2);
  write_ids(out, hello.keys);
  out.text(hello.name);
  write_links(out, std::span(hello.links).first(std::min(hello.links.size(), max_leading_links)));
  write_list(out, hello.echoes, [&](const Echo& echo) {
    out.fixed(echo.node);
    out.fixed(echo.challenge);
  });
  if (hello.abilities != 0) write_extension(out, hello);
}

void read(Reader& in, Hello& hello) {
  const auto flags = in.fixed<std::uint8_t>();
  hello.starting = (flags & starting_flag) != 0;
  hello.mode = static_cast<Mode>(flags >> 4);
  hello.challenge = in.fixed<Challenge>();
  hello.mtu = in.fixed<std::size_t>(2);
  in.require(hello.mtu >= min_mtu);
  read_ids(in, max_keys, hello.keys);
  hello.name = in.text(max_name_bytes);
  hello.links = read_links(in, max_leading_links);
  read_list(in, max_hello_echoes, hello.echoes, [&] {
    return Echo{in.fixed<ShortId>(), in.fixed<Challenge>()};
  });
  if (!in.empty()) read_extension(in, flags, hello);
}

}  // namespace rldp::wire
