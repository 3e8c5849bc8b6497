#pragma once

#include <bit>
#include <cstdint>
#include <string_view>

#include "protocol/base/ids.hpp"

namespace rldp::stores {

/// A hash of a source and a topic, which have one latest value, or of a kept message's id.
using TopicKey = std::uint64_t;
/// Stands for a set of values. That of a union is the exclusive or of its parts'.
using Fingerprint = std::uint32_t;

TopicKey key_of(NodeId source, std::string_view topic);
TopicKey key_of(MessageId id);
Fingerprint fingerprint_of(TopicKey key, Sequence seq);

/// The keys that begin with certain hexadecimal digits.
struct KeyRange {
  static constexpr unsigned parts = 16;
  static constexpr int max_prefix_bits = 32;

  /// A 1, and then those digits.
  std::uint64_t path = 1;

  int prefix_bits() const { return static_cast<int>(std::bit_width(path)) - 1; }
  bool is_valid() const { return prefix_bits() % 4 == 0 && prefix_bits() <= max_prefix_bits; }
  bool has_parts() const { return prefix_bits() < max_prefix_bits; }
  KeyRange part(unsigned digit) const { return {path * parts + digit}; }
  std::size_t part_of(TopicKey key) const {
    return static_cast<std::size_t>((key << prefix_bits()) >> 60);
  }
  TopicKey first() const { return path << (63 - prefix_bits()) << 1; }
  TopicKey last() const { return first() | ~TopicKey{0} >> prefix_bits(); }

  friend bool operator==(const KeyRange&, const KeyRange&) = default;
};

/// Tells apart the few keys of one small range.
constexpr std::uint32_t tag_of(TopicKey key) {
  return static_cast<std::uint32_t>(key);
}

}  // namespace rldp::stores
