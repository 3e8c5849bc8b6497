#pragma once

#include <deque>
#include <functional>
#include <memory>
#include <queue>

#include "emulation/media/sim/simulated_interface.hpp"
#include "emulation/media/trial/simulated_disk.hpp"
#include "emulation/media/trial/socket_queue.hpp"
#include "protocol/engine/engine.hpp"

namespace rldp::lab {

/// Engines on virtual time, from Time{}, over a broadcast medium without collisions. The same seed
/// and the same calls give the same run. Callbacks may call anything but the run functions.
/// A node confirms each message that asks for receipts, with one subscriber. A node whose
/// configuration has `state` has a disk, which it keeps when it stops.
class Simulator {
 public:
  explicit Simulator(std::uint64_t seed);

  /// Starts a node, with one interface and no links. Without a name it is named by its index, and
  /// with a seed of zeros it gets one from the simulator's.
  NodeIndex add_node(EngineConfig config = {});
  std::size_t size() const { return nodes_.size(); }

  /// Each tells the engine, in later lives too.
  Attachment add_interface(NodeIndex node, const SimulatedInterface& settings = {});
  void set_interface(Attachment which, const SimulatedInterface& settings);
  /// Changes the rate alone. 2 Mbit/s at first; 0 is without limit.
  void set_rate(Attachment which, double bits_per_second);

  /// One direction.
  void set_link(Attachment from, Attachment to, const LinkModel& link = {});
  void cut_link(Attachment from, Attachment to);
  /// Both directions.
  void connect(Attachment a, Attachment b, const LinkModel& link = {});
  void disconnect(Attachment a, Attachment b);
  /// Replaces all links of first interfaces. Those that stay keep their place in a burst.
  void set_links(const Links& links);

  /// Tells the engine, in later lives too. A longer frame from it throws std::logic_error.
  void set_mtu(NodeIndex node, std::size_t mtu);

  /// Tells the engine, in later lives too.
  void set_interests(NodeIndex node, const Interests& interests);
  Duration catch_up_of(NodeIndex node) const { return nodes_[node].config.catch_up; }
  const SimulatedDisk& disk(NodeIndex node) const { return nodes_[node].disk; }

  void stop(NodeIndex node);
  /// Gives a running or stopped node a new engine with a new seed, and so a new id.
  void restart(NodeIndex node);
  /// A frozen node does nothing, as under SIGSTOP. Its frames wait for it, as in a socket's buffer.
  void freeze(NodeIndex node) { nodes_[node].is_frozen = true; }
  void thaw(NodeIndex node);
  bool frozen(NodeIndex node) const { return nodes_[node].is_frozen; }
  bool running(NodeIndex node) const { return nodes_[node].engine.has_value(); }

  /// Engine::send(). Its frames and events follow when the simulator next runs.
  SendResult send(NodeIndex node, std::string_view topic, ByteView data,
                  Channel channel = Channel::application, const MessageOptions& options = {});
  SendResult send(NodeIndex node, std::string_view topic, ByteView data,
                  const MessageOptions& options);
  /// Holds the message, behind others of its priority, until the engine takes it or it expires.
  void send_when_able(NodeIndex node, std::string_view topic, ByteView data,
                      const MessageOptions& options = {});
  std::size_t held(NodeIndex node) const;
  /// How many held messages have expired.
  std::size_t expired(NodeIndex node) const { return nodes_[node].expired; }
  /// The node hears this frame now, whatever its links.
  void inject(Attachment at, ByteView frame);

  Time now() const { return now_; }
  void run_until(Time end);
  void run_for(Duration duration) { run_until(now_ + duration); }
  /// Returns whether the condition came to hold within the limit.
  bool run_until(const std::function<bool()>& condition, Duration limit);

  /// Of a running node, which gets a turn when the simulator next runs.
  Engine& engine(NodeIndex node);
  /// Over all nodes, with their earlier lives.
  Stats total_stats() const;
  std::vector<Stats> stats_of_each() const;

  std::function<void(NodeIndex node, const Event& event)> on_event;
  /// Notes are left in the engine while this is not set.
  std::function<void(NodeIndex node, const HostNote& note)> on_note;
  /// A host's own work, in each turn before frames are polled. It returns when it next wants a
  /// turn, or `never`. It uses the engine that it is given, as engine() would queue another turn.
  std::function<Time(NodeIndex node, Engine& engine)> on_turn;
  /// Sees each frame as the engine gives it.
  std::function<void(NodeIndex from, ByteView frame)> on_frame;
  /// Sees each frame with its fate.
  std::function<void(const Transmission& transmission)> on_transmission;
  /// Asked for each receiver that the link would let a frame through to. True loses the frame.
  std::function<bool(NodeIndex from, NodeIndex to, ByteView frame)> drops;

 private:
  struct Path {
    Attachment to;
    LinkModel link;
    bool lost_last = false;
    Time rate_reported = long_ago;
  };

  struct Transmitter {
    SimulatedInterface settings;
    std::vector<Path> paths;
    /// When each frame that it has taken will have left.
    std::deque<Time> leaving;
    SocketQueue socket;

    /// Forgets the frames that have left.
    bool has_room(Time now);
  };

  struct HeldMessage {
    std::string topic;
    Bytes data;
    MessageOptions options;
    Time since;
  };

  /// A frame's arrival or, without a frame, an alarm.
  struct Happening {
    Time at;
    std::uint64_t order = 0;
    Attachment to;
    Attachment from = 0;
    std::shared_ptr<const Bytes> frame;

    bool operator>(const Happening& other) const {
      return at != other.at ? at > other.at : order > other.order;
    }
  };

  struct Node {
    EngineConfig config;
    std::optional<Engine> engine;
    SimulatedDisk disk;
    Interests interests{};
    std::uint64_t starts = 0;
    Stats earlier_lives;
    std::size_t mtu = max_mtu;
    std::deque<Transmitter> interfaces;
    std::array<std::deque<HeldMessage>, priority_names.size()> held;
    std::size_t expired = 0;
    /// When it must next be served, and the earliest alarm that is queued for it.
    Time due = never;
    Time alarm = never;
    unsigned overdue_turns = 0;
    bool is_frozen = false;
    std::vector<Happening> unread;
  };

  void start(NodeIndex index);
  bool take_next(Time end);
  void serve(NodeIndex index);
  Transmitter& transmitter(Attachment which);
  void tell_traits(Attachment which);
  void receive(const Happening& arrival);
  Time offer_held(Node& node, Engine& engine);
  void transmit(Attachment from, const Frame& frame);
  bool survives(Path& path, const Transmission& sent);
  void carry(Path path, Transmission& sent, const std::shared_ptr<const Bytes>& bytes);
  void plan_next_turn(NodeIndex index, Time wanted);
  void wake_by(NodeIndex index, Time time);

  std::uint64_t seed_;
  Random random_;
  Time now_;
  /// A deque, so that a callback may add a node.
  std::deque<Node> nodes_;
  std::priority_queue<Happening, std::vector<Happening>, std::greater<>> queue_;
  std::uint64_t happenings_ = 0;
};

}  // namespace rldp::lab
