#pragma once

#include <sys/types.h>

#include <string>

#include "lib/client/descriptor.hpp"

namespace rldp::daemon {

/// The socket's place in the file system, held from the start of a run to its end.
class SocketFile {
 public:
  /// Makes the folder, and replaces a socket that a dead daemon left. Throws Failure beside a live
  /// one.
  explicit SocketFile(std::string path);
  SocketFile(const SocketFile&) = delete;
  SocketFile& operator=(const SocketFile&) = delete;
  ~SocketFile() { remove(); }

  /// Makes way for the next daemon.
  void remove();

  Descriptor take_listener() { return std::move(listener_); }

 private:
  std::string path_;
  Descriptor listener_;
  ino_t inode_ = 0;
};

}  // namespace rldp::daemon
