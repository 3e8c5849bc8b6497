#pragma once

#include "tests/protocol/mesh.hpp"

namespace rldp::test {

inline std::size_t two_way_count(Mesh& mesh, NodeIndex node) {
  const auto reports = mesh.engine(node).neighbors(mesh.now());
  return std::count_if(reports.begin(), reports.end(),
                       [](const auto& report) { return report.state == LinkState::two_way; });
}

}  // namespace rldp::test
