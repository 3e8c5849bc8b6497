#pragma once

#include <chrono>
#include <optional>
#include <string>
#include <vector>

#include "lib/radio/cell_watch.hpp"
#include "lib/radio/diagnosis.hpp"

namespace rldp::radio {

/// Keeps one interface in its network, through unplugging, rfkill and suspend.
class Membership {
 public:
  /// How often to call maintain() when no link event prompts it.
  static constexpr std::chrono::seconds period{2};

  /// Without a network, the interface is only watched. A wired one is never changed.
  Membership(std::string interface, std::optional<Wlan> network);

  /// Joins if that is needed and possible, and tells what is wrong now. Call it at the start, on
  /// each link event for the interface, and every `period`. It leaves a healthy radio alone, so
  /// the events that it causes itself do no harm. It does not throw for a fault of the system.
  std::vector<Finding> maintain();

  /// Tells that another node's frame has come in.
  void note_company() { has_company_ = true; }

  const std::optional<Wlan>& network() const { return network_; }
  /// As of the last maintain().
  const InterfaceState& state() const { return state_; }

 private:
  using Clock = std::chrono::steady_clock;

  bool must_join(const Wlan& network, Clock::time_point now);
  void note_tried(Clock::time_point now);
  std::vector<Finding> examine(Clock::time_point now);

  std::optional<Wlan> network_;
  InterfaceState state_;
  /// The interface that was last tried: an adapter that returns has a new index.
  unsigned tried_index_ = 0;
  Clock::time_point tried_at_;
  /// What the driver said against that attempt.
  std::optional<Finding> refusal_;
  std::optional<Clock::time_point> down_since_;
  CellWatch cells_;
  /// Returning to it saves a search of some seconds.
  std::optional<MacAddress> last_cell_;
  bool has_company_ = false;
  Clock::time_point alone_since_;
};

}  // namespace rldp::radio
