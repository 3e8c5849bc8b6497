#pragma once

#include "protocol/base/time.hpp"

namespace rldp::daemon {

/// Tells how long frames have waited in a socket. The kernel stamps them with the date, which may
/// be set at any moment, so each stamp is checked against what the monotonic clock allows.
class ArrivalClock {
 public:
  /// Both clocks, just after a read. `drained` says that it left nothing behind.
  void note_read(Time now, Duration date, bool drained);
  /// For a frame of that read.
  Duration waited(Duration stamp) const;

 private:
  struct Reading {
    Time now = long_ago;
    Duration date{};
  };

  Reading last_;
  bool last_drained_ = false;
  /// No frame of the last read came before this.
  Reading empty_;
};

}  // namespace rldp::daemon
