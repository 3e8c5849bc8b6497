#pragma once

#include "emulation/media/trial/trial.hpp"

namespace rldp::lab {

/// Fills in a finished run's airtime, where it cannot be measured, from the scenario's rate and
/// each node's counters at the end of the warm-up and at the end.
void estimate_airtime(RunResult& result, const Trial& trial, const std::vector<Stats>& warm,
                      const std::vector<Stats>& last);

}  // namespace rldp::lab
