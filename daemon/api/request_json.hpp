#pragma once

#include <nlohmann/json.hpp>
#include <string>
#include <string_view>

#include "daemon/api/request.hpp"

namespace rldp::daemon {

[[noreturn]] void refuse_as_bad(std::string message);

/// Reads a client's line with bounded memory. Throws a Refusal unless it is a JSON object.
nlohmann::json parse_object(std::string_view line);

}  // namespace rldp::daemon
