#pragma once

#include <algorithm>
#include <array>
#include <cstddef>
#include <cstdint>

#include "protocol/base/time.hpp"

namespace rldp {

/// Tells how long after its place in a sender's order a frame has come.
class Lateness {
 public:
  /// This frame has come before some that were sent earlier.
  void note_overtaking(std::uint64_t counter, Time now) {
    overtakers_.at(next_++ % overtakers_.size()) = {counter, now};
  }

  /// Since the first frame that is remembered to have overtaken this one.
  Duration of(std::uint64_t counter, Time now) const {
    Time first = now;
    for (const Overtaker& each : overtakers_) {
      if (each.counter > counter) first = std::min(first, each.at);
    }
    return now - first;
  }

 private:
  struct Overtaker {
    std::uint64_t counter = 0;
    Time at;
  };

  std::array<Overtaker, 16> overtakers_{};
  std::size_t next_ = 0;
};

}  // namespace rldp
