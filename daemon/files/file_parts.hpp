#pragma once

// A file travels as durable messages on the files channel: its pieces, and a description for each
// time that it is put. A part's topic says which it is, so a node can list its files without
// reading their data.

#include <array>
#include <compare>
#include <cstddef>
#include <cstdint>
#include <optional>
#include <string>
#include <string_view>

#include "protocol/base/bytes.hpp"

namespace rldp::daemon {

/// A daemon with the least memory can still send one.
inline constexpr std::size_t piece_bytes = 128 << 10;
inline constexpr std::uint64_t max_file_bytes = std::uint64_t{1} << 40;
inline constexpr std::size_t max_file_name_bytes = 255;

/// BLAKE2b-256 of the whole file.
using FileHash = std::array<std::uint8_t, 32>;
using PieceIndex = std::uint32_t;

struct FileId {
  FileHash hash{};
  std::uint64_t size = 0;

  PieceIndex piece_count() const;
  std::size_t bytes_of(PieceIndex index) const;

  friend bool operator==(const FileId&, const FileId&) = default;
  friend std::strong_ordering operator<=>(const FileId&, const FileId&) = default;
};

struct FilePart {
  FileId file;
  /// Absent for a description.
  std::optional<PieceIndex> index;
};

/// Both are another node's bytes.
struct FileDescription {
  std::string name;
  std::string topic;

  friend bool operator==(const FileDescription&, const FileDescription&) = default;
};

std::string topic_of(const FilePart& part);
std::optional<FilePart> read_part(std::string_view topic);
std::string data_of(const FileDescription& description);
std::optional<FileDescription> read_description(ByteView data);

std::string to_hex(const FileHash& hash);
std::optional<FileHash> hash_from_hex(std::string_view text);

}  // namespace rldp::daemon
