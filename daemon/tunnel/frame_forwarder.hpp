#pragma once

#include <functional>

#include "daemon/tunnel/fair_queue.hpp"
#include "daemon/tunnel/gateway.hpp"
#include "daemon/tunnel/heavy_flows.hpp"
#include "daemon/tunnel/joined_groups.hpp"
#include "daemon/tunnel/resequencer.hpp"
#include "protocol/engine/engine.hpp"

namespace rldp::daemon {

struct ForwarderConfig {
  /// The node's, for other gateways to know it by.
  std::string name;
  std::optional<Duration> lifetime;
  bool dhcp = false;
  /// Heavy flows go only towards their groups' members.
  bool prunes = false;
};

/// Carries frames between an Ethernet interface and the engine. Like the engine it has no
/// descriptor and is told the time. Call offer() after either kind of input, whenever the engine
/// may have room, and at the deadline.
class FrameForwarder {
 public:
  /// Puts a frame out of the interface, and returns whether that took it.
  using Output = std::function<bool(ByteView frame)>;

  FrameForwarder(ForwarderConfig config, Engine& engine, Counts& counts, Output output);

  /// `waited` is how long the frame may have stood in the interface.
  void handle_frame(ByteView frame, Time now, Duration waited = {});
  void handle_event(const Event& event, Time now);
  /// Does what is due, and gives the engine one frame if it has room. Returns whether it did that.
  bool offer(Time now);
  Time deadline() const;

  /// The interface has become a port of a bridge, or begun to forward as one.
  void join_lan(Time now);
  void leave_lan();
  void handle_link_change();

  const ForwarderConfig& config() const { return config_; }
  const FairQueue& queue() const { return queue_; }
  const std::optional<Gateway>& gateway() const { return gateway_; }
  JoinedGroups& joined_groups() { return joined_groups_; }
  const JoinedGroups& joined_groups() const { return joined_groups_; }
  /// Nothing unless it is to prune, and the engine's mode can.
  const std::optional<HeavyFlows>& heavy_flows() const { return heavy_flows_; }

 private:
  GatewayRole role(Time now) const;
  /// Counts the frame if it may not.
  bool may_cross(const std::optional<PacketFacts>& facts, Time now);
  /// Counts its frames if it may not.
  bool may_pass(const Datagram& datagram, Heading heading, Time now);
  void handle_message(const Message& message, Time now);
  void handle_echo(const GatewayEcho& echo, const Message& message, Time now);
  bool send(const FairQueue::Offer& offer, Time now);
  void send_echoes(Time now);
  void deliver(Time now);

  ForwarderConfig config_;
  Engine& engine_;
  Counts& counts_;
  Output output_;
  FragmentGatherer leaving_;
  FairQueue queue_;
  FragmentGatherer arriving_;
  Resequencer resequencer_;
  std::optional<Gateway> gateway_;
  JoinedGroups joined_groups_;
  std::optional<HeavyFlows> heavy_flows_;
  /// What waits for the engine: the latest announcement of each gateway that is owed an echo.
  std::map<NodeId, Time> echoes_;
  /// While the gateway listens, nothing is due but what ends that.
  bool paused_ = false;
};

}  // namespace rldp::daemon
