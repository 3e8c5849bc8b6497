#pragma once

#include "emulation/results/report/page.hpp"
#include "emulation/results/summary.hpp"

namespace rldp::lab {

/// Delivery against delay, of rows that have one flow each.
Plot delay_plot(const std::vector<SummaryRow>& rows);

/// Adds the plots that answer "was it in time?" for each flow.
void add_timeliness(Page& page, const std::vector<SummaryRow>& rows);
void add_followed_messages(Page& page, const std::vector<SummaryRow>& rows);

}  // namespace rldp::lab
