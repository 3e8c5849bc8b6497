#pragma once

#include <array>
#include <cstdint>
#include <optional>

#include "protocol/base/rate_meter.hpp"
#include "protocol/base/time.hpp"

namespace rldp {

/// Keeps a queue that the host cannot see nearly empty, by reckoning when it will have drained:
/// our frames fill it, and those that we hear hold it up. Air that unheard stations take shows in
/// the time that a neighbour's answer needs, and stretches the reckoning.
class HiddenQueue {
 public:
  /// Where the link's rate is only a guess, the pace starts far below it and rises by small steps,
  /// for as long as it holds frames back and answers stay prompt.
  void set_rate_guessed(bool is_guessed);
  bool is_holding_back(Time now) const;

  /// When the next frame may go in.
  Time ready_at() const;
  /// Returns how long the frame is reckoned to take.
  Duration count_sent(Duration airtime, Time now);
  void count_heard(Duration airtime, Time now);

  Time queried_at() const { return queried_at_; }
  void note_query(std::uint8_t token, Time now);
  /// When the query went that this token answers. Each is answered once.
  std::optional<Time> take_query(std::uint8_t token, Time now);
  /// `excused` is the part of the answer's time that no queue caused, and `full_frame` the longest
  /// frame's time.
  void handle_answer(Time sent, Duration excused, Duration full_frame, Time now);

 private:
  struct Pending {
    std::uint8_t token = 0;
    Time sent = long_ago;
  };

  Time drained_at_ = long_ago;
  Time heard_at_ = long_ago;
  double stretch_ = 1;
  bool is_rate_guessed_ = false;
  RateMeter reckoned_share_;
  std::array<Pending, 32> pending_;
  Time queried_at_ = long_ago;
  Time slowed_at_ = long_ago;
};

}  // namespace rldp
