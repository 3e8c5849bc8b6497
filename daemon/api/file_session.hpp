#pragma once

#include <cstddef>
#include <map>
#include <optional>
#include <string>
#include <vector>

#include "daemon/files/files.hpp"

namespace rldp::daemon {

/// What one client is doing with files.
struct FileSession {
  /// Of puts that lack pieces, and again of watched topics.
  static constexpr std::size_t max_open = 64;

  struct Put {
    FileId file;
    /// For the pieces.
    MessageOptions options;
    std::vector<bool> missing;
    std::size_t missing_count = 0;
  };

  bool is_watching(const std::string& topic) const {
    return watches.contains(std::nullopt) || watches.contains(topic);
  }

  std::map<FileHash, Put> puts;
  /// How far the client has been told, for each topic. No topic stands for all.
  std::map<std::optional<std::string>, Files::Version> watches;
  PendingRead<Bytes> piece;
};

}  // namespace rldp::daemon
