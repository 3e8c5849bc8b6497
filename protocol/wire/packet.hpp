#pragma once

#include <optional>
#include <string_view>

#include "protocol/base/audience.hpp"
#include "protocol/base/bytes.hpp"
#include "protocol/base/ids.hpp"

namespace rldp {

/// Keeps the daemon's own traffic apart from applications', whatever topics they choose.
enum class Channel : std::uint8_t {
  application,
  tunnel,
  control,
  /// These two travel inside messages of the control channel, which no release shows.
  files = 16,
  store,
};

}  // namespace rldp

namespace rldp::wire {

/// With a row's header and the seal, this still fits 1,500 bytes.
inline constexpr std::size_t max_packet_bytes = 1440;
/// Leaves a frame room for the members of a full row.
inline constexpr std::size_t piece_bytes = 1320;

enum class PacketKind : std::uint8_t {
  /// A message that fits one packet.
  whole,
  /// Holds a large message's place among its source's messages.
  manifest,
  piece,
};

/// Later kinds have their streams already, so that this version can carry them.
constexpr Lane lane_of_kind(PacketKind kind) {
  return kind == PacketKind::piece || static_cast<unsigned>(kind) >= 8 ? Lane::pieces
                                                                       : Lane::messages;
}

/// The unit that is relayed and coded. It carries its own length and check, so it survives being
/// padded and mixed, and a wrong decoding shows. The views are into the bytes it was parsed from.
struct Packet {
  NodeId node{};
  Sequence seq = 0;
  PacketKind kind = PacketKind::whole;

  /// Of a whole message or a manifest.
  Channel channel = Channel::application;
  std::string_view source;
  std::string_view topic;
  /// Of a manifest: the message's length.
  std::size_t total_bytes = 0;
  /// Of a piece: its manifest's sequence number, and its place.
  Sequence message = 0;
  std::size_t index = 0;

  ByteView data;
  /// A message with these, or on a channel past `control`, travels in an envelope.
  std::vector<Addressee> to;
  /// An envelope repeats this option, since version 0.1 strips options.
  bool wants_receipts = false;
  /// Set by parsing: the length without padding.
  std::size_t encoded_bytes = 0;

  PacketId id() const { return {stream_of(short_id(node), lane_of_kind(kind)), seq}; }
  /// One of a later version's kind or channel is relayed and mended, but not delivered.
  bool is_understood() const {
    return kind <= PacketKind::piece &&
           (channel <= Channel::control || channel == Channel::files || channel == Channel::store);
  }
};

/// What packets of every kind begin with, and the bytes after that.
struct PacketParts {
  NodeId node{};
  /// The kind and the channel.
  std::uint8_t type = 0;
  Sequence seq = 0;
  ByteView rest;

  PacketId id() const {
    return {stream_of(short_id(node), lane_of_kind(static_cast<PacketKind>(type >> 4))), seq};
  }
};

/// The most that an envelope adds to a packet.
constexpr std::size_t envelope_bytes(Channel channel, std::size_t addressees) {
  return addressees == 0 && channel < Channel::files ? 0 : 9 + sizeof(Addressee) * addressees;
}

Bytes encode(const Packet& packet);
/// Nothing, if the check fails or a field is out of its limits. Padding is ignored.
std::optional<Packet> parse_packet(ByteView bytes);
/// The same without trying the check, for those who only count packets.
std::optional<Packet> peek_packet(ByteView bytes);

/// Takes a packet without padding apart, and does not try its check.
std::optional<PacketParts> split_packet(ByteView bytes);
Bytes join_packet(const PacketParts& parts);

}  // namespace rldp::wire
