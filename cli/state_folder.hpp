#pragma once

#include <optional>
#include <string>

#include "cli/query.hpp"

namespace rldp::cli {

/// The state folder and how full it is. Nothing from a daemon that is too old to have one.
std::optional<std::string> describe_state(const Json& status);

}  // namespace rldp::cli
