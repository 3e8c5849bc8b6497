#pragma once

#include "emulation/results/summary.hpp"

namespace rldp::lab {

/// An <svg> of the row's first run when its traffic starts: links, sources, each node's path and
/// the share of the messages that it got.
std::string map_svg(const SummaryRow& row);

}  // namespace rldp::lab
