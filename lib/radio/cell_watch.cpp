#include "lib/radio/cell_watch.hpp"

#include <algorithm>
#include <utility>

namespace rldp::radio {
namespace {

using std::chrono::seconds;

/// Longer than a cell that has gone stays in the list.
constexpr seconds soon{3};
constexpr seconds late{12};
/// Going back waits until the cell that we came to has had its turn to move.
constexpr seconds latest = 2 * late;
constexpr seconds split_after = latest + 2 * soon;
constexpr seconds forget_after{60};
/// Between two cells that will not move, a node with company comes to rest.
constexpr int most_times_left = 2;
constexpr std::size_t most_rivals = 16;

/// The pauses between scans: while a rival is in sight, when alone, and otherwise. A radio whose
/// firmware runs the scan may send nothing during one.
constexpr seconds pause_with_rival{1};
constexpr seconds pause_alone{3};
constexpr seconds pause_in_company{60};
constexpr int most_jitter_ms = 4000;
/// A scan hears only one beacon of each cell, which may be lost.
constexpr seconds in_sight_for{7};

/// The kernel lists a beacon's BSSID whatever it is, but joins none that is zero or a group's.
bool can_be_joined(const MacAddress& bssid) {
  return bssid != MacAddress{} && (bssid[0] & 1) == 0;
}

}  // namespace

void CellWatch::note_rivals(const RadioState& radio, Instant now) {
  const bool moved = std::exchange(own_, radio.bssid) != radio.bssid;
  for (const Cell& cell : radio.other_cells) {
    if (cell.ssid != radio.ssid || cell.frequency_mhz != radio.frequency_mhz) continue;
    if (cell.bssid == radio.bssid || !can_be_joined(cell.bssid)) continue;
    if (rivals_.size() >= most_rivals && !rivals_.contains(cell.bssid)) continue;
    Rival& rival = rivals_[cell.bssid];
    if (!rival.since) rival.needs_scans = scanned_at_ && now - *scanned_at_ < soon;
    rival.last_heard = now;
  }
  std::erase_if(rivals_,
                [&](const auto& each) { return now - each.second.last_heard > forget_after; });
  for (auto& [bssid, rival] : rivals_) {
    if (rival.last_heard != now) {
      rival.since.reset();
    } else if (moved || !rival.since) {
      rival.since = now;
    }
  }
}

std::optional<MacAddress> CellWatch::observe(const RadioState& radio, Instant now) {
  note_rivals(radio, now);
  if (!radio.ssid || !radio.bssid) return std::nullopt;
  const MacAddress own = *radio.bssid;
  const MacAddress released = bssid_for(*radio.ssid);
  const bool alone = radio.stations.empty();
  // Whoever is there with us may be unable to follow.
  if (own == released && !alone) return std::nullopt;
  for (auto& [bssid, rival] : rivals_) {
    if (!rival.since) continue;
    seconds patience = own != released && bssid < own ? soon : late;
    if (rival.times_left > 0) patience = latest;
    if (bssid == released) {
      patience = soon;
    } else if (rival.times_left >= most_times_left && !alone) {
      continue;
    }
    if (now - *rival.since < patience) continue;
    rival.since.reset();
    Rival& left = rivals_[own];
    left.last_heard = now;
    left.times_left = std::min(left.times_left + 1, most_times_left);
    return bssid;
  }
  return std::nullopt;
}

bool CellWatch::take_scan(const RadioState& radio, Instant now) {
  if (!radio.abilities.soft_mac || !radio.bssid) return false;
  const bool follows_rival = std::ranges::any_of(rivals_, [&](const auto& each) {
    return each.first != radio.bssid && each.second.needs_scans &&
           now - each.second.last_heard < in_sight_for;
  });
  const auto usual_pause = (radio.stations.empty() ? pause_alone : pause_in_company) + jitter_;
  if (scanned_at_ && now - *scanned_at_ < (follows_rival ? pause_with_rival : usual_pause)) {
    return false;
  }
  scanned_at_ = now;
  jitter_ = std::chrono::milliseconds(jitter_source_() % most_jitter_ms);
  return true;
}

bool CellWatch::is_split(Instant now) const {
  return std::ranges::any_of(rivals_, [&](const auto& each) {
    return each.second.since && now - *each.second.since >= split_after;
  });
}

}  // namespace rldp::radio
