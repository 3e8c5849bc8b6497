#include "lib/radio/cell_watch.hpp"

#include <gmock/gmock.h>

#include <algorithm>
#include <utility>

namespace rldp::radio {
namespace {

constexpr MacAddress low{2, 0, 0, 0, 0, 1};
constexpr MacAddress high{0xfe, 0, 0, 0, 0, 1};

/// Radios in a line, each of which hears the next. The kernel merges nothing.
class Cells : public testing::Test {
 protected:
  void add(const MacAddress& cell, bool is_ours) { line_.push_back({cell, is_ours}); }

  void run(int seconds) {
    for (int second = 0; second < seconds; second += 2) {
      now_ += std::chrono::seconds(2);
      const auto before = line_;
      for (std::size_t place = 0; place < line_.size(); ++place) {
        Member& member = line_[place];
        if (!member.is_ours) continue;
        RadioState view = view_from(before, place);
        if (!std::exchange(member.has_scanned, false) && hears_only_in_scans_) {
          view.other_cells.clear();
        }
        if (const auto cell = member.watch.observe(view, now_)) {
          member.cell = *cell;
          ++moves_;
        } else if (member.watch.take_scan(view, now_)) {
          member.has_scanned = true;
          ++scans_;
        }
      }
    }
  }

  bool is_united() const {
    return std::ranges::all_of(line_, [&](auto& each) { return each.cell == line_[0].cell; });
  }

  bool is_split_at(std::size_t place) const { return line_.at(place).watch.is_split(now_); }

  struct Member {
    MacAddress cell;
    bool is_ours;
    CellWatch watch{};
    bool has_scanned = false;
  };

  static RadioState view_from(const std::vector<Member>& line, std::size_t place) {
    RadioState radio{.ssid = "field",
                     .frequency_mhz = 2412,
                     .bssid = line[place].cell,
                     .abilities = {.soft_mac = true}};
    for (const std::size_t other : {place - 1, place + 1}) {
      if (other >= line.size()) continue;
      if (line[other].cell == line[place].cell) {
        radio.stations.emplace_back();
      } else {
        radio.other_cells.push_back({"field", line[other].cell, 2412});
      }
    }
    return radio;
  }

  MacAddress released_ = bssid_for("field");
  std::vector<Member> line_;
  CellWatch::Instant now_{std::chrono::hours(1)};
  int moves_ = 0;
  int scans_ = 0;
  /// As rtw88, which filters beacons by BSSID at other times.
  bool hears_only_in_scans_ = false;
};

TEST_F(Cells, OfTwoNodesOnlyOneMoves) {
  add(low, true);
  add(high, true);
  run(6);
  EXPECT_TRUE(is_united());
  run(100);
  EXPECT_EQ(moves_, 1);
  EXPECT_FALSE(is_split_at(0) || is_split_at(1));
}

TEST_F(Cells, TwoLoneRadiosThatHearOtherCellsOnlyInScansMeet) {
  hears_only_in_scans_ = true;
  add(low, true);
  run(20);
  add(high, true);
  run(10);
  EXPECT_TRUE(is_united());
}

TEST_F(Cells, TwoGroupsThatHearOtherCellsOnlyInScansMeetAndThenScanSeldom) {
  hears_only_in_scans_ = true;
  for (const MacAddress& cell : {low, low, high, high}) add(cell, true);
  run(240);
  EXPECT_TRUE(is_united());
  scans_ = 0;
  run(600);
  EXPECT_LE(scans_, 4 * 10);
}

TEST_F(Cells, ALineFollowsOneRadioThatWillNotMoveWhereverEachBegan) {
  const std::array cells{low, high, released_};
  for (const MacAddress& fixed : cells) {
    for (unsigned start = 0; start < 16; ++start) {
      line_.clear();
      add(fixed, false);
      for (unsigned place = 0; place < 4; ++place) add(cells.at(start >> place & 1U), true);
      run(240);
      EXPECT_TRUE(is_united()) << to_string(fixed) << ", start " << start;
    }
  }
}

TEST_F(Cells, BetweenTwoThatWillNotMoveANodeComesToRestAndSaysSo) {
  add(low, false);
  add(low, true);
  add(high, false);
  run(10);
  EXPECT_FALSE(is_split_at(1));
  run(120);
  const int moves = moves_;
  run(600);
  EXPECT_EQ(moves_, moves);
  EXPECT_TRUE(is_split_at(1));
}

TEST_F(Cells, AReleasedNodeIsNeverLeft) {
  add(released_, false);
  add(released_, true);
  add(low, false);
  run(120);
  EXPECT_EQ(moves_, 0);
  EXPECT_TRUE(is_split_at(1));
}

TEST_F(Cells, OtherNetworksAndChannelsAndInvalidAddressesAreNoRivals) {
  const RadioState radio{.ssid = "field",
                         .frequency_mhz = 2412,
                         .bssid = high,
                         .other_cells = {{"theirs", low, 2412},
                                         {"field", released_, 2437},
                                         {"field", {}, 2412},
                                         {"field", {3, 0, 0, 0, 0, 1}, 2412}}};
  CellWatch watch;
  for (int look = 0; look < 30; ++look) {
    EXPECT_FALSE(watch.observe(radio, now_ += std::chrono::seconds(2)));
  }
  EXPECT_FALSE(watch.is_split(now_));
}

}  // namespace
}  // namespace rldp::radio
