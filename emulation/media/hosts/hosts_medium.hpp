#pragma once

#include "emulation/media/task/task.hpp"

namespace rldp::lab {

/// Runs a job on real hosts through ssh. Its scenario has been through fit_to_hosts().
RunResult run_on_hosts(const Job& job, const MediumOptions& options);

}  // namespace rldp::lab
