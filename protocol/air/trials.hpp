#pragma once

#include <bitset>
#include <cstdint>

#include "protocol/base/token_bucket.hpp"

namespace rldp {

/// The trials of one link. A trial is two unicast copies of a spare frame, sent back to back. It
/// teaches the driver the station's rate. To the receiver, the gap between the two shows what a
/// copy really costs, retries included, whatever rate a driver claims.
class Trials {
 public:
  enum class Need : std::uint8_t {
    none,
    /// The link is in use, and may get worse.
    check,
    /// It may be faster than it seems, though data has another way.
    idle,
    /// The same where data has none: slowly, beside other frames, or at once.
    paced,
    eager
  };
  /// What the neighbour's trials have shown: that few copies are quick, some, or most.
  enum class Grade : std::uint8_t { slow, fair, sound };

  /// New trials are earned slowly, and a node's links share them.
  void share_among(std::size_t links, Time now);
  bool is_due(Need need, Time now) const;
  void count_sent(Need need, Time now);

  /// Any frame from the neighbour that could be part of a trial.
  void hear(std::uint64_t counter, std::size_t bytes, Time now);
  Grade grade() const { return grade_; }

 private:
  TokenBucket budget_{1, most_trials};
  TokenBucket pace_{2, 2};

  std::uint64_t counter_ = 0;
  Time began_at_ = long_ago;
  /// Which of the last pairs were quick, the newest lowest.
  std::bitset<16> quick_;
  std::size_t unanswered_checks_ = 0;
  Grade grade_ = Grade::slow;

  /// Enough for a driver to find a rate, and for the receiver to see that it holds.
  static constexpr double most_trials = 32;
};

}  // namespace rldp
