#pragma once

// The lab and its agent on each host talk in lines of words. Times are in microseconds.
//
//   The lab                       The agent
//   {"task":..., "node":N, ...}   ready ADDRESSES, or error TEXT
//   clock                         clock TIME
//   go ORIGIN ADDRESSES...        TIME REPORT, until the run ends
//
// `clock` and ORIGIN, when to start, are on the agent's monotonic clock; a report has the run's
// time. ADDRESSES are one node's, with a comma after each. A REPORT is one of: sent N, refused N,
// expired N, got N, wrong, restarted, warm COUNTERS, alive COUNTERS, warning TEXT, done.
//
// The agent ends when its input does.

namespace rldp::lab {

/// One host's part of a run, directed over standard input and output. It keeps to the schedule by
/// its own clock, and undoes all that it did when it ends. Returns the exit status.
int run_agent();

}  // namespace rldp::lab
