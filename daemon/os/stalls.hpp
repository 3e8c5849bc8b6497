#pragma once

#include <optional>

#include "protocol/base/time.hpp"

namespace rldp::daemon {

/// Notices that the daemon did not run when it should have: it was stopped, frozen, swapped out or
/// busy. Input that bears no time of its own may have waited for all of such a stall.
class Stalls {
 public:
  /// The loop is running, and means to be so again by `until`.
  void note_rest(Time now, Time until);
  /// The process was told to go on after a stop, however short.
  void note_continued() { until_ = long_ago; }
  /// The loop has looked at all that was ready.
  void note_caught_up() { stall_.reset(); }
  bool is_catching_up() const { return stall_.has_value(); }

  /// When input that has just been read may have come, at the earliest.
  Time unread_since(Time now);

 private:
  struct Stall {
    Time began;
    Time ended;
  };

  std::optional<Time> rested_at_;
  Time until_ = never;
  std::optional<Stall> stall_;
};

}  // namespace rldp::daemon
