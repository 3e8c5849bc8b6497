#pragma once

// What `status` and `doctor` both tell from a daemon's status.

#include <optional>
#include <string>

#include "cli/query.hpp"

namespace rldp::cli {

/// The state folder and how full it is. Nothing from a daemon that is too old to have one.
std::optional<std::string> describe_state(const Json& status);
/// The nodes of version 0.2, what they cost and the cure. Nothing if there are none.
std::optional<std::string> describe_older_nodes(const Json& status);

}  // namespace rldp::cli
