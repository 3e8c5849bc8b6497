#pragma once

#include <filesystem>
#include <string>

namespace rldp::lab {

/// Sixteen hex digits that stand for these bytes.
std::string fingerprint(std::string_view bytes);
/// Throws std::system_error if the file cannot be read.
std::string file_fingerprint(const std::filesystem::path& path);

}  // namespace rldp::lab
