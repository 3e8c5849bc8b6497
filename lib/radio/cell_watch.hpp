#pragma once

#include <chrono>
#include <map>
#include <optional>

#include "lib/radio/state.hpp"

namespace rldp::radio {

/// Unites the cells of one IBSS that the kernel leaves apart. It merges only towards the older
/// cell, and only on radios that were given no BSSID, which nodes of release 0.1 were.
///
/// All nodes rank cells alike: that of release 0.1 first, then by BSSID. The lower rank moves
/// soon. The higher moves late, when the other has shown that it will not.
class CellWatch {
 public:
  using Instant = std::chrono::steady_clock::time_point;

  /// Call it every few seconds. Returns the cell that the radio should move to now.
  std::optional<MacAddress> observe(const RadioState& radio, Instant now);
  /// Whether another cell has been heard for longer than merging takes.
  bool is_split(Instant now) const;

 private:
  struct Rival {
    /// Since when it has been heard at every look, from the cell that we are in.
    std::optional<Instant> since;
    Instant last_heard;
    int times_left = 0;
  };

  void note_rivals(const RadioState& radio, Instant now);

  std::optional<MacAddress> own_;
  std::map<MacAddress, Rival> rivals_;
};

}  // namespace rldp::radio
