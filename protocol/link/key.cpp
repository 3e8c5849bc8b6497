#include "protocol/link/key.hpp"

#include <sodium.h>

#include <algorithm>
#include <stdexcept>

namespace rldp {

void require_sodium() {
  if (sodium_init() < 0) throw std::runtime_error("libsodium could not start");
}

Key::~Key() {
  sodium_memzero(bytes_.data(), bytes_.size());
}

Key Key::generate() {
  require_sodium();
  Key key;
  randombytes_buf(key.bytes_.data(), size);
  return key;
}

std::optional<Key> Key::from_base64(std::string_view text) {
  // libsodium 1.0.18 reads any byte from 0x80 up as a digit where char is signed.
  if (std::any_of(text.begin(), text.end(), [](char c) { return (c & 0x80) != 0; })) {
    return std::nullopt;
  }
  Key key;
  std::size_t length = 0;
  const int status = sodium_base642bin(key.bytes_.data(), size, text.data(), text.size(), nullptr,
                                       &length, nullptr, sodium_base64_VARIANT_ORIGINAL);
  if (status != 0 || length != size) return std::nullopt;
  return key;
}

std::string Key::to_base64() const {
  std::string text(sodium_base64_encoded_len(size, sodium_base64_VARIANT_ORIGINAL), '\0');
  sodium_bin2base64(text.data(), text.size(), bytes_.data(), size, sodium_base64_VARIANT_ORIGINAL);
  text.pop_back();
  return text;
}

}  // namespace rldp
