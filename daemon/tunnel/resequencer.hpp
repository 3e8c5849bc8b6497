#pragma once

#include <map>
#include <optional>

#include "daemon/tunnel/datagrams.hpp"
#include "protocol/base/rate_meter.hpp"

namespace rldp::daemon {

/// Lets each flow's datagrams out in the order in which they were sent. One waits only for those
/// before it in its own flow, and only so long: what comes after that is let out late.
class Resequencer {
 public:
  static constexpr Duration longest_hold = std::chrono::seconds(1);
  /// Beyond this, datagrams go without waiting.
  static constexpr std::size_t max_bytes = std::size_t{16} << 20;

  struct Arrival {
    Datagram datagram;
    /// It stops waiting in time to be out by then.
    Time expires = never;
  };

  explicit Resequencer(MemoryLimit limit = {}) : limit_(limit) {}

  /// With no place, as from version 0.1, it waits for nothing.
  void add(NodeId source, std::optional<FlowPlace> place, Arrival arrival, Time now);
  /// Nothing that comes before this place is still on its way.
  void settle(NodeId source, FlowPlace place);

  std::optional<Arrival> poll(Time now);
  Time deadline() const;
  bool is_full() const { return bytes_ > limit_.scaled(max_bytes); }

 private:
  struct Flow {
    /// The first datagram that is still waited for.
    std::uint64_t awaited = 0;
    std::multimap<std::uint64_t, Arrival> held;
    /// When each held datagram stops waiting.
    std::multimap<Time, std::uint64_t> patience;
    RateMeter rate;
    /// Whether some of what is held has waited, and so would come out in a rush.
    bool has_waited = false;
    /// In bytes a second.
    double pace = 0;
    Time paced_until = long_ago;
    Time added_at;

    void stop_awaiting_before(std::uint64_t datagram);
    Time deadline() const;
  };
  using FlowId = std::pair<NodeId, std::uint64_t>;

  void forget_idle_flows(Time now);
  Arrival release(Flow& flow, Time now);

  MemoryLimit limit_;
  std::map<FlowId, Flow> flows_;
  /// The flows that hold something.
  std::vector<Flow*> holding_;
  std::size_t bytes_ = 0;
  Time swept_at_ = long_ago;
};

}  // namespace rldp::daemon
