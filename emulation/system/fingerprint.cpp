#include "emulation/system/fingerprint.hpp"

#include <fcntl.h>
#include <sodium.h>
#include <array>

#include "emulation/system/process.hpp"
#include "protocol/base/bytes.hpp"
#include "protocol/link/key.hpp"

namespace rldp::lab {

std::string fingerprint(std::string_view bytes) {
  std::array<std::uint8_t, crypto_generichash_BYTES_MIN> hash{};
  std::array<char, 17> hex{};
  require_sodium();
  crypto_generichash(hash.data(), hash.size(), as_bytes(bytes).data(), bytes.size(), nullptr, 0);
  return sodium_bin2hex(hex.data(), hex.size(), hash.data(), hex.size() / 2);
}

std::string file_fingerprint(const std::filesystem::path& path) {
  const std::string doing = "read " + path.string();
  const Descriptor file(checked(open(path.c_str(), O_RDONLY | O_CLOEXEC), doing));
  std::string of_blocks;
  std::array<char, 1 << 16> block{};
  while (const int count = checked(read(file.get(), block.data(), block.size()), doing)) {
    of_blocks += fingerprint({block.data(), static_cast<std::size_t>(count)});
  }
  return fingerprint(of_blocks);
}

}  // namespace rldp::lab
