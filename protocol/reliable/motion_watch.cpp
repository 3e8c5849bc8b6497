#include "protocol/reliable/motion_watch.hpp"

#include <algorithm>
#include <utility>

#include "protocol/base/lists.hpp"
#include "protocol/reliable/tuning.hpp"

namespace rldp::reliable {
namespace {

/// A node hears each neighbour that is in range within this time.
constexpr Duration meeting_time = std::chrono::seconds(3);

}  // namespace

// The table is read rather than the view, which is dear to build in a crowd.
void MotionWatch::watch(const Neighborhood& neighborhood, Time now) {
  std::vector<ShortId> present;
  for (const auto& [id, neighbor] : neighborhood.table()) {
    if (neighbor.is_present(now)) present.push_back(id);
  }
  if (!present.empty()) first_neighbor_at_ = std::min(first_neighbor_at_, now);
  std::erase_if(left_at_, [&](const auto& entry) {
    const bool stays_away = now - entry.second > meeting_time;
    if (stays_away) moved_at_ = std::max(moved_at_, entry.second);
    return stays_away;
  });
  if (present != present_ && now - first_neighbor_at_ > meeting_time) {
    for (const ShortId id : present) {
      if (!contains(present_, id) && left_at_.erase(id) == 0) moved_at_ = now;
    }
    for (const ShortId id : present_) {
      if (!contains(present, id)) left_at_[id] = now;
    }
  }
  present_ = std::move(present);
}

bool MotionWatch::is_moving(Time now) const {
  return !left_at_.empty() || now - moved_at_ < tuning::motion_memory;
}

}  // namespace rldp::reliable
