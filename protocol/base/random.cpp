#include "protocol/base/random.hpp"

#include <sodium.h>

#include <boost/endian/conversion.hpp>

namespace rldp {

// Numbers are little-endian here, so that a seed replays alike on every processor.
Seed seed_from(std::uint64_t run, std::uint64_t stream) {
  Seed seed{};
  boost::endian::store_little_u64(seed.data(), run);
  boost::endian::store_little_u64(seed.data() + sizeof run, stream);
  return seed;
}

std::uint64_t Random::bits() {
  if (used_ == buffer_.size()) {
    const std::uint64_t nonce = boost::endian::native_to_little(refills_);
    crypto_stream_chacha20(reinterpret_cast<unsigned char*>(buffer_.data()), sizeof buffer_,
                           reinterpret_cast<const unsigned char*>(&nonce), seed_.data());
    ++refills_;
    used_ = 0;
  }
  return boost::endian::little_to_native(buffer_[used_++]);
}

}  // namespace rldp
