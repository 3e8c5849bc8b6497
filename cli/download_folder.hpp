#pragma once

#include <cstdint>
#include <functional>
#include <stdexcept>
#include <string>
#include <string_view>

#include "lib/client/descriptor.hpp"

namespace rldp::cli {

/// A file that the daemon holds. Its name comes from another machine.
struct OfferedFile {
  std::string hash;
  std::string name;
  std::uint64_t size = 0;
  std::uint64_t piece_bytes = 0;
};

/// One file could not be written, and others still can.
class FileFailure : public std::runtime_error {
 public:
  using std::runtime_error::runtime_error;
};

/// The last part of a path, with no control character, and neither hidden nor like an option.
std::string safe_file_name(std::string_view name);

/// Where `get` writes. A file shows up there only whole and checked, and never replaces another.
/// The Python package chooses the same names, so the two can share a folder.
class DownloadFolder {
 public:
  using ReadPiece = std::function<std::string(std::uint64_t index)>;

  struct Placement {
    std::string path;
    /// Not if the folder had the file already.
    bool is_new = false;
  };

  /// Makes the folder if it is missing.
  explicit DownloadFolder(const std::string& path);

  /// Goes on from what an interrupted call left.
  Placement write(const OfferedFile& file, const ReadPiece& read_piece) const;

 private:
  struct Choice {
    std::string name;
    bool is_there = false;
  };

  Choice choose_name(const OfferedFile& file) const;
  bool holds(const std::string& name, const OfferedFile& file) const;
  Descriptor lock_part(const std::string& name) const;
  void fill(const Descriptor& part, const OfferedFile& file, const ReadPiece& read_piece) const;
  /// Returns false if the name is taken.
  bool publish(const std::string& part_name, const std::string& name) const;
  std::string path_of(const std::string& name) const;

  std::string path_;
  Descriptor folder_;
};

}  // namespace rldp::cli
