#pragma once

#include <sys/stat.h>

#include <string>
#include <string_view>

namespace rldp {

/// A text file of at most 64 KiB, without its byte order mark. It may hold a key, so it is read
/// past stdio's buffers and wiped at the end.
class SmallFile {
 public:
  /// Throws BadSetting, which calls the file `role` and offers `if_missing` as a cure.
  SmallFile(const std::string& path, std::string_view role, std::string_view if_missing);
  SmallFile(const SmallFile&) = delete;
  SmallFile& operator=(const SmallFile&) = delete;
  ~SmallFile();

  std::string_view text() const { return text_; }
  const struct stat& status() const { return status_; }

 private:
  std::string buffer_;
  std::string_view text_;
  struct stat status_ {};
};

}  // namespace rldp
