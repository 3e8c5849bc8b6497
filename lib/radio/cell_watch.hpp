#pragma once

#include <chrono>
#include <map>
#include <optional>
#include <random>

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
  /// Whether to scan the radio's own frequency now, after observe(). Some drivers, such as rtw88,
  /// pass on other cells' beacons only during a scan, and the kernel starts none once it has
  /// joined.
  bool take_scan(const RadioState& radio, Instant now);
  /// Whether another cell has been heard for longer than merging takes.
  bool is_split(Instant now) const;

 private:
  struct Rival {
    /// Since when it has been heard at every look, from the cell that we are in.
    std::optional<Instant> since;
    Instant last_heard;
    int times_left = 0;
    /// It turned up in a scan, so it may take scans to keep it in sight.
    bool needs_scans = false;
  };

  void note_rivals(const RadioState& radio, Instant now);

  std::optional<MacAddress> own_;
  std::map<MacAddress, Rival> rivals_;
  std::optional<Instant> scanned_at_;
  /// Radios that boot together must not scan together, as some send no beacon meanwhile.
  std::minstd_rand jitter_source_{std::random_device{}()};
  std::chrono::milliseconds jitter_{};
};

}  // namespace rldp::radio
