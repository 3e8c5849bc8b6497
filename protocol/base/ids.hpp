#pragma once

#include <compare>
#include <cstddef>
#include <cstdint>
#include <optional>
#include <string>
#include <string_view>

namespace rldp {

/// One run of one node: drawn at random at each start, so restarts and cloned cards differ.
enum class NodeId : std::uint64_t {};

/// The upper half of a NodeId, by which frames name nodes.
enum class ShortId : std::uint32_t {};

/// A numbered series of packets. Each node has two: its messages, and the pieces of large ones.
enum class StreamId : std::uint32_t {};

/// A place in a stream, from 1. It is too wide to wrap.
using Sequence = std::uint64_t;

/// Numbers the generations of one size class. It wraps, and is compared on the circle.
enum class GenerationId : std::uint32_t {};

enum class Lane : std::uint8_t { messages, pieces };

struct PacketId {
  StreamId stream{};
  Sequence seq = 0;

  friend bool operator==(const PacketId&, const PacketId&) = default;
  friend std::strong_ordering operator<=>(const PacketId&, const PacketId&) = default;
};

struct MessageId {
  NodeId node{};
  Sequence seq = 0;

  friend bool operator==(const MessageId&, const MessageId&) = default;
  friend std::strong_ordering operator<=>(const MessageId&, const MessageId&) = default;
};

/// Keeps a stream's successive packets in neighbouring buckets.
struct PacketIdHash {
  std::size_t operator()(const PacketId& id) const noexcept {
    return static_cast<std::size_t>(static_cast<std::uint32_t>(id.stream) + id.seq);
  }
};

constexpr ShortId short_id(NodeId node) {
  return ShortId{static_cast<std::uint32_t>(static_cast<std::uint64_t>(node) >> 32)};
}

/// Short ids are even, which leaves the lowest bit for the lane.
constexpr NodeId node_id_from(std::uint64_t random_bits) {
  return NodeId{random_bits & ~(std::uint64_t{1} << 32)};
}

constexpr StreamId stream_of(ShortId node, Lane lane) {
  return StreamId{static_cast<std::uint32_t>(node) | static_cast<std::uint32_t>(lane)};
}

constexpr ShortId owner_of(StreamId stream) {
  return ShortId{static_cast<std::uint32_t>(stream) & ~1U};
}

constexpr Lane lane_of(StreamId stream) {
  return static_cast<Lane>(static_cast<std::uint32_t>(stream) & 1U);
}

/// Sixteen hexadecimal digits.
std::string to_string(NodeId node);

}  // namespace rldp
