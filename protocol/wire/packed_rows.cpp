#include "protocol/wire/packed_rows.hpp"

#include "protocol/wire/fields.hpp"
#include "protocol/wire/packet.hpp"

namespace rldp::wire {
namespace {

constexpr unsigned repair_bit = 0x80;
constexpr unsigned options_bit = 0x40;
constexpr unsigned relay_count_bits = 0x3F;

/// The nodes that a section has named. Short ids are even, so an odd byte can stand for one.
class NamedNodes {
 public:
  void write(Writer& out, ShortId node) {
    const auto place =
        static_cast<std::size_t>(std::find(nodes_.begin(), nodes_.end(), node) - nodes_.begin());
    if (place < nodes_.size()) return out.fixed(place << 1 | 1, 1);
    const auto bits = static_cast<std::uint32_t>(node);
    out.fixed(bits & 0xFE, 1);
    out.fixed(bits >> 8, 3);
    remember(node);
  }

  ShortId read(Reader& in) {
    const auto first = in.fixed<std::uint32_t>(1);
    if ((first & 1) == 0) return remember(ShortId{in.fixed<std::uint32_t>(3) << 8 | first});
    in.require(first >> 1 < nodes_.size());
    return in.ok() ? nodes_[first >> 1] : ShortId{};
  }

 private:
  ShortId remember(ShortId node) {
    if (nodes_.size() < 128) nodes_.push_back(node);
    return node;
  }

  ShortList<ShortId, 16> nodes_;
};

}  // namespace

bool can_pack(const Row& row) {
  if (!row.is_native() || row.relays.size() > max_relays) return false;
  const auto parts = split_packet(row.payload);
  return parts && parts->id() == row.members[0].id;
}

void write_packed_rows(Writer& out, std::span<const Row> rows) {
  NamedNodes nodes;
  for (const Row& row : rows) {
    if (!can_pack(row)) continue;
    const Member& member = row.members[0];
    const PacketParts parts = split_packet(row.payload).value_or(PacketParts{});
    const bool has_options = !member.options.is_default();
    out.fixed(
        (row.is_repair ? repair_bit : 0) | (has_options ? options_bit : 0) | row.relays.size(), 1);
    for (const ShortId relay : row.relays) nodes.write(out, relay);
    out.varint(row.carriers.size());
    for (const ShortId carrier : row.carriers) nodes.write(out, carrier);
    nodes.write(out, short_id(parts.node));
    out.fixed(parts.node, 4);
    out.fixed(parts.type);
    out.varint(parts.seq);
    out.varint(whole_ms(member.age));
    if (has_options) write_options(out, member.options, parts.seq);
    out.varint(parts.rest.size());
    out.bytes(parts.rest);
  }
}

void read_packed_rows(Reader& in, ShortList<Row, 1>& rows) {
  NamedNodes nodes;
  while (!in.empty()) {
    const auto first = in.fixed<unsigned>(1);
    Row& row = rows.emplace_back(Row{.is_repair = (first & repair_bit) != 0});
    in.require((first & relay_count_bits) <= max_relays);
    while (row.relays.size() < (first & relay_count_bits) && in.ok())
      row.relays.push_back(nodes.read(in));
    const std::size_t carriers = in.varint(max_carriers);
    while (row.carriers.size() < carriers) row.carriers.push_back(nodes.read(in));
    const auto upper = static_cast<std::uint64_t>(nodes.read(in));
    PacketParts parts{.node = NodeId{upper << 32 | in.fixed<std::uint32_t>()},
                      .type = in.fixed<std::uint8_t>(),
                      .seq = in.varint(max_sequence)};
    Member& member = row.members.emplace_back(Member{parts.id(), read_age(in)});
    if ((first & options_bit) != 0) member.options = read_options(in, parts.seq);
    parts.rest = in.bytes(in.varint(max_packet_bytes));
    row.payload = join_packet(parts);
    in.require(parts.seq != 0 && row.payload.size() <= max_packet_bytes);
  }
}

}  // namespace rldp::wire
