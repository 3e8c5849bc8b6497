#pragma once

// The wire's primitives: big-endian integers, LEB128 varints, and strings after a length byte.

#include <cstddef>
#include <cstdint>
#include <string_view>
#include <type_traits>

#include "protocol/base/bytes.hpp"

namespace rldp::wire {

/// Appends to a buffer.
class Writer {
 public:
  explicit Writer(Bytes& out) : out_(out) {}

  template <typename Integer>
  void fixed(Integer value, std::size_t width = sizeof(Integer)) {
    const auto bits = static_cast<std::uint64_t>(value);
    while (width-- > 0) out_.push_back(static_cast<std::uint8_t>(bits >> (8 * width)));
  }

  void varint(std::uint64_t value) {
    for (; value >= 0x80; value >>= 7) out_.push_back(static_cast<std::uint8_t>(value | 0x80));
    out_.push_back(static_cast<std::uint8_t>(value));
  }

  void bytes(ByteView view) { out_.insert(out_.end(), view.begin(), view.end()); }

  /// The text has at most 255 bytes.
  void text(std::string_view value) {
    fixed(value.size(), 1);
    bytes(as_bytes(value));
  }

 private:
  Bytes& out_;
};

/// Reads from a buffer. After the first fault it gives zeros, so a parser checks ok() once.
class Reader {
 public:
  explicit Reader(ByteView in) : in_(in) {}

  bool ok() const { return ok_; }
  bool empty() const { return in_.empty(); }

  void require(bool condition) {
    if (condition) return;
    ok_ = false;
    in_ = {};
  }

  ByteView bytes(std::size_t count) {
    require(count <= in_.size());
    if (!ok_) return {};
    const ByteView taken = in_.first(count);
    in_ = in_.subspan(count);
    return taken;
  }

  ByteView rest() { return bytes(in_.size()); }

  template <typename Integer>
  Integer fixed(std::size_t width = sizeof(Integer)) {
    std::uint64_t bits = 0;
    for (const std::uint8_t byte : bytes(width)) bits = bits << 8 | byte;
    return static_cast<Integer>(bits);
  }

  /// A value above the limit is a fault. Varints have at most nine bytes.
  template <typename Integer>
  Integer varint(Integer limit) {
    std::uint64_t value = 0;
    for (unsigned shift = 0;; shift += 7) {
      const auto byte = fixed<std::uint8_t>();
      value |= std::uint64_t{byte & 0x7FU} << shift;
      if (byte < 0x80) break;
      require(shift < 56);
      if (!ok_) break;
    }
    require(value <= limit);
    return ok_ ? static_cast<Integer>(value) : 0;
  }

  std::string_view text(std::size_t limit) {
    const auto length = fixed<std::size_t>(1);
    require(length <= limit);
    return as_text(bytes(length));
  }

 private:
  ByteView in_;
  bool ok_ = true;
};

}  // namespace rldp::wire
