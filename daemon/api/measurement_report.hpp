#pragma once

#include <string>
#include <vector>

#include "protocol/measure/measurement.hpp"

namespace rldp::daemon {

/// The answer to `measure`. `names` has the interfaces' names, by their index.
std::string measurement_json(const measure::Measurement& measurement,
                             const std::vector<std::string>& names);

}  // namespace rldp::daemon
