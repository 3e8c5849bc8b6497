#include "protocol/base/hash.hpp"

#include <sodium.h>

#include <array>

namespace rldp {

std::uint64_t hash_of(ByteView bytes) {
  static constexpr std::array<std::uint8_t, crypto_shorthash_KEYBYTES> zero_key{};
  std::array<std::uint8_t, crypto_shorthash_BYTES> hash{};
  // An empty view may have no address.
  crypto_shorthash(hash.data(), bytes.empty() ? zero_key.data() : bytes.data(), bytes.size(),
                   zero_key.data());
  std::uint64_t bits = 0;
  for (const std::uint8_t byte : hash) bits = bits << 8 | byte;
  return bits;
}

}  // namespace rldp
