#include "cli/file_hash.hpp"

#include <fmt/format.h>
#include <fmt/ranges.h>
#include <sodium.h>
#include <unistd.h>

#include <array>
#include <cerrno>
#include <stdexcept>
#include <system_error>

namespace rldp::cli {

std::string read_at(const Descriptor& file, const std::string& name, std::uint64_t offset,
                    std::size_t size) {
  std::string bytes(size, '\0');
  std::size_t filled = 0;
  while (filled < size) {
    const ssize_t count =
        ::pread(file.get(), &bytes[filled], size - filled, static_cast<off_t>(offset + filled));
    if (count < 0) throw_errno("cannot read " + name);
    if (count == 0) break;
    filled += static_cast<std::size_t>(count);
  }
  bytes.resize(filled);
  return bytes;
}

std::string hash_of(const Descriptor& file, const std::string& name,
                    const std::function<void(std::uint64_t)>& on_read) {
  constexpr std::size_t chunk_bytes = 256 << 10;
  if (::sodium_init() < 0) throw std::runtime_error("libsodium cannot start");
  std::array<unsigned char, 32> hash{};
  crypto_generichash_state state;
  ::crypto_generichash_init(&state, nullptr, 0, hash.size());
  for (std::uint64_t offset = 0;;) {
    const std::string chunk = read_at(file, name, offset, chunk_bytes);
    if (chunk.empty()) break;
    ::crypto_generichash_update(&state, reinterpret_cast<const unsigned char*>(chunk.data()),
                                chunk.size());
    offset += chunk.size();
    if (on_read) on_read(offset);
  }
  ::crypto_generichash_final(&state, hash.data(), hash.size());
  return fmt::format("{:02x}", fmt::join(hash, ""));
}

void throw_errno(const std::string& what) {
  throw std::system_error(errno, std::generic_category(), what);
}

}  // namespace rldp::cli
