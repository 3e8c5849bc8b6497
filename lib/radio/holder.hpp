#pragma once

// What the rest of the system does with a radio, as /proc, /sys and /run tell.

#include <filesystem>
#include <string>

#include "lib/radio/state.hpp"

namespace rldp::radio {

/// `root` is where those folders are found.
Holder find_holder(const std::string& interface, unsigned index,
                   const std::filesystem::path& root = "/");

Rfkill read_rfkill(const std::string& interface, const std::filesystem::path& root = "/");

/// Whether the adapter is on USB, SDIO or SPI.
bool is_on_serial_bus(const std::string& interface, const std::filesystem::path& root = "/");

}  // namespace rldp::radio
