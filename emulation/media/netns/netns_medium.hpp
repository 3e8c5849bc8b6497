#pragma once

#include "emulation/media/task/task.hpp"

namespace rldp::lab {

/// Runs a job on real daemons. The process must have no other thread, and stays in the namespaces.
RunResult run_on_netns(const Job& job, const MediumOptions& options);

}  // namespace rldp::lab
