#pragma once

// The one place where files are read and written, and where their bytes become text.

#include "emulation/system/text.hpp"

namespace rldp::lab {

/// Also of what a gzipped file unpacks to.
inline constexpr std::size_t max_file_bytes = std::size_t{256} << 20;

/// Unpacks gzip, turns UTF-16 and UTF-32 into UTF-8, drops the byte-order mark and ends each line
/// with "\n". Throws TextError.
std::string decode_text(std::string bytes, std::size_t limit = max_file_bytes);

/// These throw std::runtime_error with the path and the cause.
std::string read_bytes(const std::filesystem::path& path);
/// Replaces the file in one step, so that a run that is cut short leaves no half of one.
void write_file(const std::filesystem::path& path, std::string_view content);
/// With its parents. It may exist, and must be open to writing.
void make_folder(const std::filesystem::path& folder);

/// Gives a file's decoded text to `parse`, and puts the file's name to any TextError.
template <typename Parse>
auto parse_file(const std::filesystem::path& path, const Parse& parse) try {
  return parse(decode_text(read_bytes(path)));
} catch (const TextError& error) {
  throw error.in_file(path);
}

}  // namespace rldp::lab
