#pragma once

#include <array>
#include <cstdint>
#include <optional>
#include <span>
#include <string>
#include <string_view>

namespace rldp {

/// Readies libsodium, and picks its fastest code. Safe to call often, from any thread.
void require_sodium();

/// A 256-bit secret that wipes itself.
class Key {
 public:
  static constexpr std::size_t size = 32;

  /// All zeros: the key of an open network, which everyone knows.
  Key() = default;
  Key(const Key&) = default;
  Key& operator=(const Key&) = default;
  ~Key();

  static Key generate();
  /// Reads exactly the 44 characters that to_base64() gives.
  static std::optional<Key> from_base64(std::string_view text);
  /// The caller wipes the text.
  std::string to_base64() const;

  std::span<const std::uint8_t, size> bytes() const { return bytes_; }
  std::span<std::uint8_t, size> bytes() { return bytes_; }

 private:
  std::array<std::uint8_t, size> bytes_{};
};

}  // namespace rldp
