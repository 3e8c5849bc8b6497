#pragma once

#include "emulation/results/survey.hpp"

namespace rldp::lab {

/// For people and for programs: each algorithm's figures, and so many of its worst flows.
std::string survey_text(const std::vector<SummaryRow>& rows, std::size_t worst);
std::string survey_json(const std::vector<SummaryRow>& rows, std::size_t worst);

}  // namespace rldp::lab
