#pragma once

#include <poll.h>

#include <deque>
#include <functional>
#include <map>
#include <rldp/client.hpp>
#include <set>

#include "emulation/scenario/traffic.hpp"
#include "emulation/system/process.hpp"
#include "protocol/base/bytes.hpp"
#include "protocol/base/stats.hpp"

namespace rldp::lab {

using WallClock = std::chrono::steady_clock;

struct StationSettings {
  std::string socket;
  /// Those that it subscribes to.
  std::set<std::string> topics;
  /// With an interface, the station runs a daemon of its own. Without, one is there already.
  std::string interface;
  std::string name;
  std::string mode;
  /// In base64.
  std::string key;
  /// The network namespace for its daemon, if not this one.
  int network = -1;
  /// The state folder for its daemon, if that is to have one.
  std::string state;
  Duration catch_up = usual_catch_up;
  /// Further flags for its daemon.
  std::vector<std::string> flags;
};

/// How a flow's messages go through the socket.
struct FlowRequest {
  std::string topic;
  client::Handling handling;
  client::Distribution distribution;
};

/// What comes from a daemon.
struct StationNews {
  std::function<void(ByteView payload)> on_message;
  std::function<void(MessageIndex message)> on_expired;
  std::function<void(MessageIndex message, const std::string& from)> on_receipt;
};

/// The name that a station gives its own daemon.
std::string daemon_name(const std::string& node_name);

/// What a daemon says of itself.
struct DaemonStatus {
  std::string mode;
  std::string kernel;
  std::string name;
  std::vector<std::string> addresses;
};

/// One real daemon, driven through its socket as any application would. Whatever finds that the
/// daemon has gone throws std::runtime_error, with the end of its log.
class LiveNode {
 public:
  explicit LiveNode(StationSettings settings) : settings_(std::move(settings)) {}

  /// Apart, so that many daemons start up at once.
  void launch();
  void connect();
  /// Kills it, as a power cut would.
  void stop();

  /// Each flow is a client of its own, so that one that is held back holds back no other.
  void send(std::size_t flow, MessageIndex message, ByteView payload, const FlowRequest& request);
  /// Whether flow control has been keeping a message of this flow waiting.
  bool held_back(std::size_t flow) const;
  /// Drops the frames of these MAC addresses, for as long as this station lives.
  void ignore(std::vector<std::string> addresses);

  /// Appends what poll() should wait for.
  void add_waits(std::vector<pollfd>& waits) const;
  void take_messages(const StationNews& news);

  DaemonStatus status();
  /// Since the station was made, over all of its daemon's lives.
  Stats read_stats();
  /// Frames and messages that were lost because a program did not keep up, as of read_stats().
  std::uint64_t overflows() const { return overflows_ + receive_drops_; }

 private:
  struct Client {
    client::Connection connection;
    /// The requests that await their replies, and when each was posted.
    std::deque<std::pair<MessageIndex, WallClock::time_point>> unanswered;
    bool asks_for_receipts = false;
    /// Its messages by their numbers at the daemon, if it does.
    std::map<std::uint64_t, MessageIndex> confirmable;
  };

  void take_reply(Client& own, const client::Reply& reply, const StationNews& news) const;
  std::string ask(const std::string& request);
  Stats daemon_stats();
  std::runtime_error failure(const std::string& cause) const;

  StationSettings settings_;
  std::optional<MemoryFile> log_;
  std::optional<Process> daemon_;
  /// By flow. The first also subscribes. None while it is stopped.
  std::map<std::size_t, Client> clients_;
  /// Of its own, because replies come in order and one to `send` may wait.
  std::optional<client::Connection> control_;
  std::vector<std::string> ignored_;
  Stats earlier_lives_;
  Stats baseline_;
  std::uint64_t overflows_ = 0;
  std::uint64_t receive_drops_ = 0;
};

}  // namespace rldp::lab
