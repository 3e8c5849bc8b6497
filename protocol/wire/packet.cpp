#include "protocol/wire/packet.hpp"

#include <sodium.h>

#include <algorithm>
#include <array>

#include "protocol/base/limits.hpp"
#include "protocol/wire/body.hpp"
#include "protocol/wire/fields.hpp"
#include "protocol/wire/list_codec.hpp"

namespace rldp::wire {
namespace {

constexpr std::size_t check_bytes = 4;
constexpr std::size_t packet_prefix_bytes = check_bytes + 2;
constexpr std::string_view envelope_topic = "to";
constexpr unsigned envelope_receipts_bit = 0x80;

/// SipHash rather than a CRC: a linear check would pass for mixtures of good packets.
std::array<std::uint8_t, crypto_shorthash_BYTES> check_of(ByteView packet) {
  static constexpr std::array<std::uint8_t, crypto_shorthash_KEYBYTES> zero_key{};
  std::array<std::uint8_t, crypto_shorthash_BYTES> hash{};
  const ByteView covered = packet.subspan(check_bytes);
  crypto_shorthash(hash.data(), covered.data(), covered.size(), zero_key.data());
  return hash;
}

/// The prefix is left for finish().
Bytes begin_packet(const PacketParts& parts, std::size_t more_bytes) {
  constexpr std::size_t longest_fields = 40;
  Bytes bytes;
  bytes.reserve(longest_fields + more_bytes);
  bytes.resize(packet_prefix_bytes);
  Writer out(bytes);
  out.fixed(parts.node);
  out.fixed(parts.type);
  out.varint(parts.seq);
  return bytes;
}

void finish(Bytes& bytes) {
  bytes[check_bytes] = static_cast<std::uint8_t>(bytes.size() >> 8);
  bytes[check_bytes + 1] = static_cast<std::uint8_t>(bytes.size());
  std::copy_n(check_of(bytes).begin(), check_bytes, bytes.begin());
}

// Earlier versions take the envelope for data, so a manifest's length counts it.
void write_envelope(Writer& out, const Packet& packet) {
  Bytes envelope;
  Writer inner(envelope);
  inner.fixed(
      static_cast<unsigned>(packet.channel) | (packet.wants_receipts ? envelope_receipts_bit : 0),
      1);
  inner.text(packet.topic);
  write_ids(inner, packet.to);
  if (packet.kind == PacketKind::manifest) inner.varint(packet.total_bytes);
  out.text(packet.source);
  out.text(envelope_topic);
  if (packet.kind == PacketKind::manifest)
    out.varint(std::min(packet.total_bytes + envelope.size(), max_message_bytes));
  out.bytes(envelope);
}

void read_envelope(Reader& in, Packet& packet) {
  const auto first = in.fixed<unsigned>(1);
  packet.channel = static_cast<Channel>(first & ~envelope_receipts_bit);
  packet.wants_receipts = (first & envelope_receipts_bit) != 0;
  packet.topic = in.text(max_topic_bytes);
  read_ids(in, max_addressees, packet.to);
  if (packet.kind == PacketKind::manifest) packet.total_bytes = in.varint(max_message_bytes);
}

}  // namespace

Bytes encode(const Packet& packet) {
  const bool has_envelope = envelope_bytes(packet.channel, packet.to.size()) > 0;
  const auto type = static_cast<std::uint8_t>(
      static_cast<unsigned>(packet.kind) << 4 |
      static_cast<unsigned>(has_envelope ? Channel::control : packet.channel));
  Bytes bytes = begin_packet({packet.node, type, packet.seq},
                             packet.source.size() + packet.topic.size() + packet.data.size());
  Writer out(bytes);
  if (packet.kind == PacketKind::piece) {
    out.varint(packet.message);
    out.varint(packet.index);
  } else if (has_envelope) {
    write_envelope(out, packet);
  } else if (packet.kind < PacketKind::piece) {
    out.text(packet.source);
    out.text(packet.topic);
    if (packet.kind == PacketKind::manifest) out.varint(packet.total_bytes);
  }
  out.bytes(packet.data);
  finish(bytes);
  return bytes;
}

Bytes join_packet(const PacketParts& parts) {
  Bytes bytes = begin_packet(parts, parts.rest.size());
  Writer(bytes).bytes(parts.rest);
  finish(bytes);
  return bytes;
}

std::optional<PacketParts> split_packet(ByteView bytes) {
  Reader in(bytes);
  in.bytes(check_bytes);
  in.require(in.fixed<std::size_t>(2) == bytes.size());
  const PacketParts parts{in.fixed<NodeId>(), in.fixed<std::uint8_t>(), in.varint(max_sequence),
                          in.rest()};
  // A number in more bytes than it needs would not come back the same.
  in.require(packet_prefix_bytes + sizeof(NodeId) + 1 + varint_bytes(parts.seq) +
                 parts.rest.size() ==
             bytes.size());
  in.require(parts.seq != 0 && parts.node == node_id_from(static_cast<std::uint64_t>(parts.node)));
  if (!in.ok()) return std::nullopt;
  return parts;
}

std::optional<Packet> parse_packet(ByteView bytes) {
  auto packet = peek_packet(bytes);
  if (!packet) return std::nullopt;
  const auto check = check_of(bytes.first(packet->encoded_bytes));
  if (!std::equal(check.begin(), check.begin() + check_bytes, bytes.begin())) return std::nullopt;
  return packet;
}

std::optional<Packet> peek_packet(ByteView bytes) {
  Reader prefix(bytes);
  prefix.bytes(check_bytes);
  const auto length = prefix.fixed<std::size_t>(2);
  if (length < packet_prefix_bytes || length > bytes.size()) return std::nullopt;
  const auto parts = split_packet(bytes.first(length));
  if (!parts) return std::nullopt;
  Packet packet{.node = parts->node,
                .seq = parts->seq,
                .kind = static_cast<PacketKind>(parts->type >> 4),
                .channel = static_cast<Channel>(parts->type & 15),
                .encoded_bytes = length};
  Reader in(parts->rest);
  if (packet.kind == PacketKind::piece) {
    packet.message = in.varint(max_sequence);
    packet.index = in.varint(max_message_bytes / piece_bytes);
  } else if (packet.kind < PacketKind::piece) {
    packet.source = in.text(max_name_bytes);
    packet.topic = in.text(max_topic_bytes);
  }
  if (packet.kind == PacketKind::manifest) packet.total_bytes = in.varint(max_message_bytes);
  if (packet.channel == Channel::control && packet.topic == envelope_topic)
    read_envelope(in, packet);
  packet.data = in.rest();
  if (!in.ok()) return std::nullopt;
  return packet;
}

}  // namespace rldp::wire
