#pragma once

// The part of `doctor` that has the daemon test its links, and puts the answer into words.

#include <string>
#include <vector>

#include "cli/query.hpp"
#include "lib/radio/diagnosis.hpp"

namespace rldp::cli {

/// Warns that the air will be full, and returns the daemon's answer to `measure`, with the kernel's
/// release and the drivers' names.
Json run_measurement(const std::string& socket);

std::string measurement_tables(const Json& measurement);
std::vector<radio::Finding> findings_in_measurement(const Json& measurement);
/// Each is a line for the configuration, or a thing to do.
std::vector<std::string> recommendations(const Json& measurement);
/// Empty if nothing was measured.
std::string recommendations_text(const Json& measurement);

}  // namespace rldp::cli
