#pragma once

#include <deque>
#include <functional>
#include <memory>
#include <queue>

#include "emulation/scenario/link_model.hpp"
#include "lib/engine/engine.hpp"

namespace rldp::lab {

/// Engines on virtual time, from Time{}, over a broadcast medium without collisions. The same seed
/// and the same calls give the same run. Callbacks may call anything but the run functions.
class Simulator {
 public:
  explicit Simulator(std::uint64_t seed);

  /// Starts a node, with no links. Without a name it is named by its index, and with a seed of
  /// zeros it gets one from the simulator's.
  NodeIndex add_node(EngineConfig config = {});
  std::size_t size() const { return nodes_.size(); }

  /// One direction.
  void set_link(NodeIndex from, NodeIndex to, const LinkModel& link = {});
  void cut_link(NodeIndex from, NodeIndex to);
  /// Both directions.
  void connect(NodeIndex a, NodeIndex b, const LinkModel& link = {});
  void disconnect(NodeIndex a, NodeIndex b);
  /// Replaces all links. Those that stay keep their place in a burst.
  void set_links(const Links& links);

  /// Tells the engine, in later lives too. A longer frame from it throws std::logic_error.
  void set_mtu(NodeIndex node, std::size_t mtu);
  /// A node polls its next frame when its last has left. 2 Mbit/s at first; 0 is without limit.
  void set_rate(NodeIndex node, double bits_per_second);

  void stop(NodeIndex node);
  /// Gives a running or stopped node a new engine with a new seed, and so a new id.
  void restart(NodeIndex node);
  bool running(NodeIndex node) const { return nodes_[node].engine.has_value(); }

  /// Engine::send(). Its frames and events follow when the simulator next runs.
  SendResult send(NodeIndex node, std::string_view topic, ByteView data,
                  Channel channel = Channel::application);
  /// Holds the message, behind others held at that node, until the engine can take it.
  void send_when_able(NodeIndex node, std::string_view topic, ByteView data);
  std::size_t held(NodeIndex node) const { return nodes_[node].held.size(); }
  /// The node hears this frame now, whatever its links.
  void inject(NodeIndex node, ByteView frame);

  Time now() const { return now_; }
  void run_until(Time end);
  void run_for(Duration duration) { run_until(now_ + duration); }
  /// Returns whether the condition came to hold within the limit.
  bool run_until(const std::function<bool()>& condition, Duration limit);

  /// Of a running node, which gets a turn when the simulator next runs.
  Engine& engine(NodeIndex node);
  /// Over all nodes, with their earlier lives.
  Stats total_stats() const;

  std::function<void(NodeIndex node, const Event& event)> on_event;
  /// Sees each frame as it is sent.
  std::function<void(NodeIndex from, ByteView frame)> on_frame;
  /// Asked for each receiver that the link would let a frame through to. True loses the frame.
  std::function<bool(NodeIndex from, NodeIndex to, ByteView frame)> drops;

 private:
  struct Path {
    NodeIndex to = 0;
    LinkModel link;
    bool lost_last = false;
  };

  struct HeldMessage {
    std::string topic;
    Bytes data;
  };

  struct Node {
    EngineConfig config;
    std::optional<Engine> engine;
    std::uint64_t starts = 0;
    std::size_t mtu = max_mtu;
    double bits_per_second = 2e6;
    std::vector<Path> paths;
    std::deque<HeldMessage> held;
    Time link_free;
    /// When it must next be served, and the earliest alarm that is queued for it.
    Time due = never;
    Time alarm = never;
    unsigned overdue_turns = 0;
  };

  /// A frame's arrival or, without a frame, an alarm.
  struct Happening {
    Time at;
    std::uint64_t order = 0;
    NodeIndex node = 0;
    NodeIndex from = 0;
    std::shared_ptr<const Bytes> frame;

    bool operator>(const Happening& other) const {
      return at != other.at ? at > other.at : order > other.order;
    }
  };

  void start(NodeIndex index);
  bool take_next(Time end);
  void serve(NodeIndex index);
  void transmit(NodeIndex index, ByteView bytes);
  void plan_next_turn(NodeIndex index);
  void wake_by(NodeIndex index, Time time);

  std::uint64_t seed_;
  Random random_;
  Time now_;
  /// A deque, so that a callback may add a node.
  std::deque<Node> nodes_;
  std::priority_queue<Happening, std::vector<Happening>, std::greater<>> queue_;
  std::uint64_t happenings_ = 0;
  Stats earlier_lives_;
};

}  // namespace rldp::lab
