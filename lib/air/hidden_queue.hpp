#pragma once

#include <array>
#include <cstdint>

#include "lib/base/time.hpp"

namespace rldp {

/// Keeps a queue that the host cannot see nearly empty, by reckoning when it will have drained:
/// our frames fill it, and those that we hear hold it up. Air that unheard stations take shows in
/// the time that a neighbour's answer needs, and stretches the reckoning.
class HiddenQueue {
 public:
  /// When the next frame may go in.
  Time ready_at() const;
  /// Returns how long the frame is reckoned to take.
  Duration count_sent(Duration airtime, Time now);
  void count_heard(Duration airtime, Time now);

  Time queried_at() const { return queried_at_; }
  void note_query(std::uint8_t token, Time now);
  /// `held` is how long the neighbour kept its answer, and `full_frame` the longest frame's time.
  void handle_answer(std::uint8_t token, Duration held, Duration full_frame, Time now);

 private:
  struct Pending {
    std::uint8_t token = 0;
    Time sent = long_ago;
  };

  Time drained_at_ = long_ago;
  Time heard_at_ = long_ago;
  double stretch_ = 1;
  std::array<Pending, 32> pending_;
  Time queried_at_ = long_ago;
  Time slowed_at_ = long_ago;
};

}  // namespace rldp
