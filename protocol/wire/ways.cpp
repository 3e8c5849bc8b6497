#include "protocol/wire/ways.hpp"

#include <cmath>

#include "protocol/wire/body.hpp"
#include "protocol/wire/fields.hpp"
#include "protocol/wire/list_codec.hpp"

namespace rldp::wire {
namespace {

enum class Item : std::uint8_t { advert_marks = 1, way, bundle, taken };
enum WayFlag : std::uint8_t { has_parent = 1, way_forwards = 2, way_asks = 4, way_moves = 8 };

constexpr double cost_steps = 8;
constexpr Duration left_step = std::chrono::milliseconds(250);

template <typename WriteValue>
void write_item(Writer& out, Item type, WriteValue write_value) {
  Bytes value;
  Writer value_out(value);
  write_value(value_out);
  out.fixed(type);
  out.varint(value.size());
  out.bytes(value);
}

// The time is rounded down, so that a way which goes round in circles still ends.
void write_way(Writer& out, const Way& way) {
  out.fixed(way.source);
  out.varint(static_cast<std::uint64_t>(std::max(way.left, Duration{}) / left_step));
  out.varint(static_cast<std::uint64_t>(std::lround(way.cost * cost_steps)));
  out.fixed(way.version);
  write_list(out, way.wants, [&](const Want& want) {
    out.fixed(want.key);
    out.fixed(want.members);
  });
  out.fixed((way.parent ? has_parent : 0) | (way.forwards ? way_forwards : 0) |
                (way.asks ? way_asks : 0) | (way.is_moving ? way_moves : 0),
            1);
  if (way.parent) out.fixed(*way.parent);
  if (!way.answered.empty()) write_ids(out, way.answered);
}

Way read_way(Reader& in) {
  Way way{.source = in.fixed<ShortId>(),
          .left = left_step * in.varint<std::uint16_t>(UINT16_MAX),
          .cost = in.varint<std::uint16_t>(UINT16_MAX) / cost_steps,
          .version = in.fixed<std::uint8_t>()};
  read_list(in, max_way_keys, way.wants, [&] {
    return Want{in.fixed<AudienceKey>(), in.fixed<std::uint8_t>()};
  });
  const auto flags = in.fixed<std::uint8_t>();
  way.forwards = (flags & way_forwards) != 0;
  way.is_moving = (flags & way_moves) != 0;
  way.asks = (flags & way_asks) != 0;
  if ((flags & has_parent) != 0) way.parent = in.fixed<ShortId>();
  if (!in.empty()) read_ids(in, max_answered, way.answered);
  return way;
}

void read_item(Reader& in, Item type, Body& body) {
  switch (type) {
    case Item::advert_marks: {
      const std::size_t index = in.varint(max_body_bytes);
      Reader marks(in.rest());
      in.require(index < body.adverts.size());
      if (in.ok()) body.adverts[index].marks = read_marks(marks);
      return in.require(marks.ok() && (!in.ok() || encode_marks(body.adverts[index].marks).size() <=
                                                       max_further_option_bytes));
    }
    case Item::way:
      return body.ways.push_back(read_way(in));
    case Item::bundle:
      return body.bundles.push_back(
          {in.fixed<NodeId>(), in.fixed<ShortId>(), in.fixed<std::uint8_t>(), read_receipts(in)});
    case Item::taken:
      return body.bundles_taken.push_back({in.fixed<ShortId>(), in.fixed<std::uint8_t>()});
  }
}

}  // namespace

bool has_way_items(const Body& body) {
  return !body.ways.empty() || !body.bundles.empty() || !body.bundles_taken.empty() ||
         std::ranges::any_of(body.adverts, [](auto& advert) { return !advert.marks.empty(); });
}

void write_way_items(Writer& out, const Body& body) {
  for (std::size_t index = 0; index < body.adverts.size(); ++index) {
    if (body.adverts[index].marks.empty()) continue;
    write_item(out, Item::advert_marks, [&](Writer& value) {
      value.varint(index);
      value.bytes(encode_marks(body.adverts[index].marks));
    });
  }
  for (const Way& way : body.ways)
    write_item(out, Item::way, [&](Writer& value) { write_way(value, way); });
  for (const ReceiptBundle& bundle : body.bundles) {
    write_item(out, Item::bundle, [&](Writer& value) {
      value.fixed(bundle.source);
      value.fixed(bundle.addressee);
      value.fixed(bundle.token);
      write_receipts(value, bundle.receipts);
    });
  }
  for (const BundleTaken& taken : body.bundles_taken) {
    write_item(out, Item::taken, [&](Writer& value) {
      value.fixed(taken.sender);
      value.fixed(taken.token);
    });
  }
}

void read_way_items(Reader& in, Body& body) {
  while (!in.empty()) {
    const auto type = in.fixed<Item>();
    Reader value(in.bytes(in.varint(max_body_bytes)));
    read_item(value, type, body);
    in.require(value.ok());
  }
}

std::size_t size_bound(const Way& way) {
  constexpr std::size_t fixed_bytes = 18;
  return fixed_bytes + 5 * way.wants.size() +
         sizeof(ShortId) * (way.answered.size() + (way.parent ? 1 : 0));
}

}  // namespace rldp::wire
