#pragma once

#include <cstddef>
#include <cstdint>
#include <functional>
#include <string>

#include "lib/client/descriptor.hpp"

namespace rldp::cli {

/// Gives fewer bytes only at the end of the file. `name` is for errors.
std::string read_at(const Descriptor& file, const std::string& name, std::uint64_t offset,
                    std::size_t size);

/// BLAKE2b-256 in hexadecimal, as `b2sum -l 256` prints it. `on_read` is told the bytes read so
/// far.
std::string hash_of(const Descriptor& file, const std::string& name,
                    const std::function<void(std::uint64_t)>& on_read = {});

[[noreturn]] void throw_errno(const std::string& what);

}  // namespace rldp::cli
