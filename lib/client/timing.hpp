#pragma once

// How old a message is by the daemon's clock, which in a container need not be ours.

#include <chrono>
#include <optional>
#include <string_view>

namespace rldp::client {

/// Since the machine's start, its sleep included, as the socket gives times.
using BootTime = std::chrono::microseconds;

BootTime boot_time();

/// The least and the most by which the daemon's clock is ahead of ours. Where that leaves doubt, a
/// message is taken to be the younger, so that a wrong guess never makes all messages expire.
class DaemonClock {
 public:
  DaemonClock(BootTime asked_at, BootTime told, BootTime answered_at);
  /// From a reply to `status` that has just been read. Versions up to 0.2 do not tell their time.
  static std::optional<DaemonClock> in_status(std::string_view status, BootTime asked_at);

  bool in_doubt() const;
  BootTime latest_at(BootTime ours) const { return ours + most_; }
  BootTime earliest_at(BootTime ours) const { return ours + least_; }
  /// Learns from a time that the daemon had reached by one of ours.
  void has_passed(BootTime its, BootTime ours);

 private:
  BootTime least_;
  BootTime most_;
};

/// A message's birth on our clock, and the end of its lifetime if the daemon tells of one.
struct Lifespan {
  BootTime born{};
  BootTime ends = BootTime::max();
};

/// For the line of a message that was `written_age` old when the daemon wrote it.
Lifespan lifespan_in(std::string_view line, std::chrono::milliseconds written_age, BootTime read_at,
                     std::optional<DaemonClock>& clock);

}  // namespace rldp::client
