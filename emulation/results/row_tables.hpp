#pragma once

#include "emulation/results/summary.hpp"
#include "emulation/results/table.hpp"

namespace rldp::lab {

/// As "98.50 ±0.21", in the metric's unit for people.
std::string estimate_text(const Estimate& estimate, const Metric& metric);

/// What all rows have in common, as a line to stand above their tables.
std::string caption_of(const std::vector<SummaryRow>& rows);
/// For people. Each row starts with what sets it apart. Delivery has a row for each flow.
Table delivery_table(const std::vector<SummaryRow>& rows);
Table cost_table(const std::vector<SummaryRow>& rows);
Table air_table(const std::vector<SummaryRow>& rows);
/// The engines' counters for each message, a column for each row. Those at 0 are left out.
Table counter_table(const std::vector<SummaryRow>& rows);

/// For programs: every metric of every row and of every flow, and what each node received.
Table full_table(const std::vector<SummaryRow>& rows);
Table flow_table(const std::vector<SummaryRow>& rows);
Table node_table(const std::vector<SummaryRow>& rows);

}  // namespace rldp::lab
