#pragma once

#include "emulation/media/trial/run_result.hpp"
#include "protocol/algorithms/factory.hpp"

namespace rldp::lab {

/// Runs a job over ns-3's 802.11, with these engines whatever the job calls them. Throws
/// std::runtime_error if the scenario gives its nodes no positions.
RunResult run_on_ns3(const Job& job, const AlgorithmFactory& algorithm);

}  // namespace rldp::lab
