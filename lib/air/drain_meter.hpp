#pragma once

#include <cstddef>

#include "lib/base/time.hpp"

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

/// Notices a driver that accepts a faster broadcast rate and goes on sending at its slowest. It
/// can tell only while frames follow each other without a pause.
class RateWatch {
 public:
  /// A frame that was meant to be fast took `waited`, and would take `at_slowest`.
  void count(Duration waited, Duration at_slowest);
  void count_heard(Duration airtime) { heard_ += frames_ > 0 ? airtime : Duration{}; }
  void pause();
  bool is_ignored() const { return is_ignored_; }

 private:
  std::size_t frames_ = 0;
  Duration waited_{};
  Duration at_slowest_{};
  Duration heard_{};
  bool is_ignored_ = false;
};

}  // namespace rldp
