#include "lib/config/small_file.hpp"

#include <fcntl.h>
#include <fmt/format.h>

#include <cstring>

#include "lib/client/descriptor.hpp"
#include "lib/config/failure.hpp"

namespace rldp {
namespace {

constexpr std::size_t max_file_bytes = 65536;

/// Fills the buffer as far as the file goes. Returns the length, or -1 with errno set.
ssize_t read_whole(const Descriptor& file, std::string& buffer) {
  std::size_t length = 0;
  for (;;) {
    const ssize_t count = ::read(file.get(), buffer.data() + length, buffer.size() - length);
    if (count <= 0) return count < 0 ? count : static_cast<ssize_t>(length);
    length += static_cast<std::size_t>(count);
  }
}

}  // namespace

SmallFile::SmallFile(const std::string& path, std::string_view role, std::string_view if_missing)
    : buffer_(max_file_bytes + 1, '\0') {
  const Descriptor file(::open(path.c_str(), O_RDONLY | O_CLOEXEC | O_NOCTTY));
  const ssize_t length =
      file && ::fstat(file.get(), &status_) == 0 ? read_whole(file, buffer_) : -1;
  const int error = errno;
  text_ = std::string_view(buffer_).substr(0, length < 0 ? 0 : static_cast<std::size_t>(length));
  std::string fault;
  if (length < 0) {
    fault = fmt::format("{}; {}", error_text(error),
                        error == EACCES ? "let rldpd's user read it" : if_missing);
  } else if (text_.size() > max_file_bytes) {
    fault = "it is over 64 KiB; check the path";
  } else if (text_.starts_with("\xff\xfe") || text_.starts_with("\xfe\xff")) {
    fault = "it is in UTF-16; save it as UTF-8";
  }
  if (!fault.empty()) {
    ::explicit_bzero(buffer_.data(), buffer_.size());
    throw BadSetting(fmt::format("cannot read the {} {}: {}", role, path, fault));
  }
  if (text_.starts_with("\xef\xbb\xbf")) text_.remove_prefix(3);
}

SmallFile::~SmallFile() {
  ::explicit_bzero(buffer_.data(), buffer_.size());
}

}  // namespace rldp
