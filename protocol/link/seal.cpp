#include "protocol/link/seal.hpp"

#include <sodium.h>

#include <array>

#include "protocol/wire/cursor.hpp"

namespace rldp {
namespace {

static_assert(wire::tag_bytes == crypto_aead_chacha20poly1305_ietf_ABYTES);
static_assert(Key::size == crypto_aead_chacha20poly1305_ietf_KEYBYTES);

using Nonce = std::array<std::uint8_t, crypto_aead_chacha20poly1305_ietf_NPUBBYTES>;

Nonce nonce_of(std::uint64_t counter) {
  Nonce nonce{};
  for (auto byte = nonce.rbegin(); counter != 0; ++byte, counter >>= 8) {
    *byte = static_cast<std::uint8_t>(counter);
  }
  return nonce;
}

Key derive(const Key& key, ByteView purpose) {
  Key derived;
  crypto_generichash(derived.bytes().data(), Key::size, purpose.data(), purpose.size(),
                     key.bytes().data(), Key::size);
  return derived;
}

}  // namespace

wire::KeyHint hint_of(const Key& network_key) {
  const Key hash = derive(network_key, as_bytes("rldp1 hint"));
  return wire::Reader(hash.bytes()).fixed<wire::KeyHint>();
}

Key sender_key(const Key& network_key, NodeId sender) {
  Bytes purpose = to_bytes(as_bytes("rldp1 sender"));
  wire::Writer(purpose).fixed(sender);
  return derive(network_key, purpose);
}

void seal(const wire::Header& header, ByteView plaintext, const Key& key, Bytes& frame) {
  wire::encode(header, frame);
  frame.resize(header.size() + plaintext.size() + wire::tag_bytes);
  crypto_aead_chacha20poly1305_ietf_encrypt(frame.data() + header.size(), nullptr, plaintext.data(),
                                            plaintext.size(), frame.data(), header.size(), nullptr,
                                            nonce_of(header.counter).data(), key.bytes().data());
}

bool unseal(const wire::Header& header, ByteView frame, const Key& key, Bytes& plaintext) {
  const ByteView sealed = frame.subspan(header.size());
  plaintext.resize(sealed.size() - wire::tag_bytes);
  return crypto_aead_chacha20poly1305_ietf_decrypt(
             plaintext.data(), nullptr, nullptr, sealed.data(), sealed.size(), frame.data(),
             header.size(), nonce_of(header.counter).data(), key.bytes().data()) == 0;
}

}  // namespace rldp
