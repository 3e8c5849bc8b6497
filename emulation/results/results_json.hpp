#pragma once

#include "emulation/results/summary.hpp"

namespace rldp::lab {

/// What `--json` prints: every metric of every row, with its counters and each of its runs.
std::string results_json(const std::vector<SummaryRow>& rows);

}  // namespace rldp::lab
