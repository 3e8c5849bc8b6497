#pragma once

#include <string>

#include "daemon/state/database.hpp"
#include "lib/client/descriptor.hpp"

namespace rldp::daemon {

/// The folder that holds a node's store. It is this daemon's alone for as long as this lives.
class StateFolder {
 public:
  /// Makes the folder if it is missing. Throws DiskFault if it cannot be used, and Failure if
  /// another daemon has it.
  explicit StateFolder(std::string path);

  const std::string& path() const { return path_; }
  std::string store_path() const;

  /// Moves the store's files into a new folder inside this one, and returns that folder's path.
  /// Throws DiskFault.
  std::string set_store_aside() const;

 private:
  std::string path_;
  Descriptor lock_;
};

/// What is wrong with a folder and how to mend it, for people.
std::string describe(const DiskFault& fault, const std::string& folder);

}  // namespace rldp::daemon
