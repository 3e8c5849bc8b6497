#pragma once

#include <optional>

#include "protocol/wire/body.hpp"

namespace rldp::wire {

inline constexpr std::size_t short_header_bytes = 8;
inline constexpr std::size_t long_header_bytes = 19;
inline constexpr std::size_t tag_bytes = 16;

/// The part of a frame that is sent in the clear, and authenticated with the rest.
struct Header {
  /// Hellos and probes have a long header, which lets a stranger open them. A short one has no key
  /// hint, the upper half of the sender's id, and the low 24 bits of the counter.
  bool is_long = false;
  bool is_fragment = false;
  KeyHint key{};
  NodeId sender{};
  std::uint64_t counter = 0;

  std::size_t size() const { return is_long ? long_header_bytes : short_header_bytes; }
};

/// Every version keeps its number in the first four bits. The frame is not empty.
inline std::uint8_t version_of(ByteView frame) {
  return frame[0] >> 4;
}

/// Replaces `out`.
void encode(const Header& header, Bytes& out);
/// Nothing, if the frame is too short for its header and tag.
std::optional<Header> parse_header(ByteView frame);

/// The counter with these low 24 bits that lies nearest to the last one heard.
std::uint64_t widen_counter(std::uint64_t low_bits, std::uint64_t last);

}  // namespace rldp::wire
