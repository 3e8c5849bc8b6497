#pragma once

#include <filesystem>

#include "emulation/results/report/plot.hpp"
#include "emulation/results/summary.hpp"

namespace rldp::lab {

/// A row's mean and interval, in the metric's unit for people.
PlotPoint point_of(const SummaryRow& row, std::string_view metric, double x);
/// A metric against a swept parameter, with a line for each row that differs in anything else.
Plot sweep_plot(const std::vector<SummaryRow>& rows, std::string_view parameter,
                std::string_view metric);

std::string report_html(const std::vector<SummaryRow>& rows);

/// Writes results.json, results.csv, flows.csv, nodes.csv and report.html, and returns the last
/// one's path.
std::filesystem::path write_results(const std::filesystem::path& folder,
                                    const std::vector<SummaryRow>& rows);

}  // namespace rldp::lab
