#pragma once

#include <chrono>
#include <optional>

namespace rldp::cli {

/// The seconds that an option allows, counted from when this is made.
class Countdown {
 public:
  /// With none, it never ends.
  explicit Countdown(std::optional<double> seconds) : seconds_(seconds) {}

  double elapsed_s() const { return Seconds(Clock::now() - started_).count(); }
  bool is_over() const { return left().count() <= 0; }

  std::chrono::milliseconds left() const {
    if (!seconds_) return std::chrono::milliseconds::max();
    return std::chrono::ceil<std::chrono::milliseconds>(Seconds(*seconds_ - elapsed_s()));
  }

 private:
  using Clock = std::chrono::steady_clock;
  using Seconds = std::chrono::duration<double>;

  std::optional<double> seconds_;
  Clock::time_point started_ = Clock::now();
};

}  // namespace rldp::cli
