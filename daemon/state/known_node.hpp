#pragma once

#include "protocol/roster/member.hpp"

namespace rldp::daemon {

/// Another node that this one has known, in this run or an earlier one.
struct KnownNode {
  NodeDescription description;
  Time first_heard;
  Time last_heard;
  bool is_reachable = false;
};

}  // namespace rldp::daemon
