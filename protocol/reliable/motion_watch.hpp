#pragma once

#include <map>
#include <vector>

#include "protocol/neighbors/neighborhood.hpp"

namespace rldp::reliable {

/// Tells whether neighbours have lately come or gone. One that is soon back had only lost some
/// hellos, and then counts for nothing.
class MotionWatch {
 public:
  void watch(const Neighborhood& neighborhood, Time now);
  bool is_moving(Time now) const;

 private:
  std::vector<ShortId> present_;
  /// Those that have just gone. All were in the table of neighbours within the last seconds.
  std::map<ShortId, Time> left_at_;
  Time first_neighbor_at_ = never;
  Time moved_at_ = long_ago;
};

}  // namespace rldp::reliable
