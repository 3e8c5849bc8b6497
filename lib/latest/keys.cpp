#include "lib/latest/keys.hpp"

#include <sodium.h>

#include <array>

#include "lib/wire/cursor.hpp"

namespace rldp::latest {
namespace {

std::uint64_t hash_of(ByteView bytes) {
  static constexpr std::array<std::uint8_t, crypto_shorthash_KEYBYTES> zero_key{};
  std::array<std::uint8_t, crypto_shorthash_BYTES> hash{};
  crypto_shorthash(hash.data(), bytes.data(), bytes.size(), zero_key.data());
  return wire::Reader(hash).fixed<std::uint64_t>();
}

}  // namespace

TopicKey key_of(NodeId source, std::string_view topic) {
  Bytes bytes;
  bytes.reserve(sizeof source + topic.size());
  wire::Writer out(bytes);
  out.fixed(source);
  out.bytes(as_bytes(topic));
  return hash_of(bytes);
}

Fingerprint fingerprint_of(TopicKey key, Sequence seq) {
  Bytes bytes;
  wire::Writer out(bytes);
  out.fixed(key);
  out.fixed(seq);
  return static_cast<Fingerprint>(hash_of(bytes));
}

}  // namespace rldp::latest
