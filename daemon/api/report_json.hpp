#pragma once

#include <cmath>
#include <nlohmann/json.hpp>

#include "protocol/base/time.hpp"

namespace rldp::daemon {

using Json = nlohmann::ordered_json;

/// In ASCII, so that other nodes' names can do nothing to a terminal.
inline std::string dump(const Json& object) {
  return object.dump(-1, ' ', true, Json::error_handler_t::replace);
}

inline double rounded(double value) {
  return std::round(value * 1000) / 1000;
}

inline double seconds_since(Time then, Time now) {
  return rounded(to_seconds(now - then));
}

}  // namespace rldp::daemon
