#pragma once

#include "emulation/media/task/task.hpp"

namespace rldp::lab {

/// These throw std::runtime_error, with the cure, if the task cannot run here.
void check_task(const Task& task);
void require_ns3_program();

/// Runs a checked task on its medium. Several threads may call it at once.
RunResult run_task(const Task& task);

/// For a process that runs this one task and has no other thread: it may enter namespaces.
RunResult run_task_alone(const Task& task);

/// A fingerprint of the programs on this machine that hold a medium's engines and measure. Results
/// of two builds may differ, whatever their version.
std::string build_of(const std::string& medium);

/// Media on real time take one run at a time unless told otherwise, as runs disturb each other.
bool runs_in_real_time(const std::string& medium);

}  // namespace rldp::lab
