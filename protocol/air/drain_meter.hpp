#pragma once

#include <cstddef>

#include "protocol/base/time.hpp"

namespace rldp {

/// Learns a link's rate from how long the host takes to ask for another frame after each. A link
/// that never makes it wait is as fast as anything that is asked of it.
class DrainMeter {
 public:
  void count(std::size_t bytes, Duration waited);
  /// In bits a second.
  double rate() const;

 private:
  // One full frame at 2 Mbit/s stands in until there are real ones.
  double bytes_ = 1500;
  double seconds_ = 0.006;
};

}  // namespace rldp
