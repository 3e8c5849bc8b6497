#pragma once

#include "daemon/api/reports.hpp"
#include "daemon/api/server.hpp"
#include "daemon/api/socket_file.hpp"
#include "daemon/links/interface_set.hpp"
#include "daemon/os/supervisor.hpp"
#include "daemon/overview/traffic_meter.hpp"
#include "daemon/tunnel/tunnel.hpp"
#include "lib/config/key_file.hpp"

namespace rldp::daemon {

/// Joins the engine to the interfaces, the clients, the store and the tunnel.
class Daemon {
 public:
  /// Throws Failure.
  Daemon(Settings settings, const KeyRing& ring, OpenedState state);

  /// Until SIGTERM or SIGINT, and then until its messages are handed on, or a second signal.
  void run();

 private:
  /// Returns when it will next run.
  Time settle();
  void begin_leaving();
  /// Stops the loop if it is time. Returns when to look again.
  Time try_leaving(Time now);
  /// Returns when there is work for the next.
  Time take_turn(Time now);
  /// Returns whether there is more to do at once.
  bool offer_messages(Time now);
  void watch_disk();
  void tell_interests();
  void reload_keys();
  void reload_peers();
  void note_keys(const KeyRing& ring);
  void watch_strangers(Time now);
  void tell_faults(Time now);

  std::string report(const ReportRequest& request, Time now);
  /// Without the warnings about other nodes.
  Status status(Time now) const;
  std::string status_report(Time now) const;
  std::string traffic_report(Time now) const;
  std::vector<InterfaceStatus> interfaces(Time now) const;
  std::vector<NeighborStatus> neighbors(Time now) const;

  Settings settings_;
  Time started_ = monotonic_now();
  Counts counts_;
  std::size_t key_count_ = 0;
  std::vector<std::string> key_warnings_;
  /// For each kind of stranger: its frames so far, and when the last one came.
  struct Strangers {
    std::uint64_t frames = 0;
    Time heard_at = long_ago;
  };
  std::array<Strangers, 3> strangers_;
  Time faults_told_at_ = started_;
  /// What the clients listen to.
  Interests topics_;
  bool tunnel_first_ = false;
  /// When a program on this node last sent a message with a lifetime.
  Time sent_perishable_at_ = long_ago;
  std::optional<Time> leaves_by_;

  EventLoop loop_;
  /// Comes before anything that touches an interface, which a live daemon may be using.
  SocketFile socket_file_;
  TrafficMeter traffic_;
  Engine engine_;
  Keeper keeper_;
  std::optional<Watch> disk_;
  Service service_;
  Server server_;
  InterfaceSet interfaces_;
  std::optional<Tunnel> tunnel_;
  Timer timer_;
  Supervisor supervisor_;
};

}  // namespace rldp::daemon
