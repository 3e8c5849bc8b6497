#pragma once

#include <functional>
#include <list>
#include <map>

#include "daemon/tunnel/datagrams.hpp"
#include "protocol/base/rate_meter.hpp"

namespace rldp::daemon {

/// Holds what waits for the air, by flow. Flows of one priority share the air equally, so a sparse
/// one hardly waits. A burst is kept whole; a flow that goes on offering more than it gets loses
/// its oldest datagrams, each of them whole.
class FairQueue {
 public:
  /// Beyond either, the longest flow loses a datagram.
  static constexpr std::size_t max_frames = 2048;
  static constexpr std::size_t max_bytes = std::size_t{4} << 20;

  struct Offer {
    ByteView frame;
    /// Given as a datagram leaves, so that those dropped here are no hole to wait for.
    FlowPlace place;
    Priority priority = Priority::normal;
    Duration waited{};
    std::optional<AudienceKey> interest;
  };

  FairQueue(std::optional<Duration> lifetime, Counts& counts, MemoryLimit limit = {})
      : lifetime_(lifetime), counts_(counts), limit_(limit) {}

  void push(Datagram datagram, Time now);
  /// Offers the next frame of one flow after another, the most deserving first, until `take` takes
  /// one. Returns whether it did.
  bool offer(const std::function<bool(const Offer&)>& take, Time now);

  std::size_t waiting_flows() const { return waiting_.size(); }
  std::size_t waiting_frames() const { return frames_; }
  /// When a flow last lost a datagram for sending too much.
  Time overflowed_at() const { return overflowed_at_; }

 private:
  /// Tells a queue that stands from one that drains.
  struct Crowding {
    Time window_begun;
    std::size_t arrived = 0;
    std::size_t served = 0;
    /// Windows in a row in which about as much came as went, or more.
    int windows = 0;
    Time shed_at = long_ago;
  };

  struct Flow {
    FlowPlace next;
    Priority priority = Priority::normal;
    std::list<Datagram> datagrams;
    /// How many frames of the first datagram have gone.
    std::size_t gone = 0;
    std::size_t bytes = 0;
    /// When its next frame would be through under perfect sharing, on its priority's clock.
    std::uint64_t finish = 0;
    RateMeter rate;
    Crowding crowding;
    Time pushed_at;

    const Bytes& head() const { return datagrams.front().frames[gone]; }
  };

  void forget_idle_flows(Time now);
  bool is_live(Flow& flow, bool is_new, const Datagram& datagram, Time now);
  void line_up(Flow& flow);
  void advance(Flow& flow);
  void trim(Flow& flow, Time now);
  /// Drops the oldest datagram that has not begun to go, or else the one that has.
  void shed(Flow& flow, Time now);
  void drop(Flow& flow, std::list<Datagram>::iterator datagram, std::uint64_t& count);

  std::optional<Duration> lifetime_;
  Counts& counts_;
  MemoryLimit limit_;
  std::map<FlowKey, Flow> flows_;
  /// The flows that hold something.
  std::vector<Flow*> waiting_;
  std::array<std::uint64_t, priority_names.size()> clocks_{};
  std::uint64_t flows_begun_ = 0;
  std::size_t frames_ = 0;
  std::size_t bytes_ = 0;
  RateMeter newcomers_;
  RateMeter all_live_;
  Time overflowed_at_ = long_ago;
  Time swept_at_ = long_ago;
};

}  // namespace rldp::daemon
