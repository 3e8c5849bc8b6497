#pragma once

#include "emulation/media/trial/run_result.hpp"
#include "protocol/algorithms/factory.hpp"

namespace rldp::lab {

/// Runs a job on the simulator, with these engines whatever the job calls them.
RunResult run_on_sim(const Job& job, const AlgorithmFactory& algorithm);

}  // namespace rldp::lab
