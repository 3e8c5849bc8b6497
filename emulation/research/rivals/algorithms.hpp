#pragma once

#include <string>
#include <vector>

#include "protocol/algorithms/factory.hpp"

namespace rldp::lab {

/// The daemon's modes, then the rivals, which run only in simulation.
std::vector<std::string> algorithm_names();

/// For the nodes of one run, which may share state through it. Throws std::runtime_error if the
/// name is unknown.
AlgorithmFactory make_algorithm(std::string_view name);

}  // namespace rldp::lab
