#pragma once

#include <functional>
#include <memory>
#include <vector>

#include "daemon/links/interface.hpp"
#include "daemon/links/packet_socket.hpp"
#include "daemon/links/udp_interface.hpp"
#include "lib/config/settings.hpp"
#include "protocol/engine/engine.hpp"

namespace rldp::daemon {

/// All the interfaces. It tells the engine what each can do, and sends on each at its own pace.
class InterfaceSet {
 public:
  using Filter = std::function<bool(const MacAddress& sender)>;

  /// Throws Failure if waiting could not make any interface usable. The settings must outlive it.
  InterfaceSet(EventLoop& loop, const Settings& settings, Engine& engine, Counts& counts,
               Filter ignores);

  /// Peers over UDP must hold one of these. Call it before the loop runs.
  void set_keys(const std::vector<Key>& keys) { handshake_.set_keys(keys); }
  /// Reads the peers from the configuration again. Throws BadSetting, and then changes nothing.
  void reload_peers();

  /// Reopens sockets that have failed, and reports a rate that was refused.
  void mend();
  /// Sends the engine's frames while there is room, up to a batch.
  void transmit(Time now);
  InterfaceMask has_room() const;
  /// When transmit() has work with no event to tell of it.
  Time deadline() const;

  /// Brings link_receive_drops up to date.
  void count_drops();
  /// Indexed by Port::interface.
  std::vector<std::reference_wrapper<const Interface>> interfaces() const;

 private:
  Interface::Receiver next_receiver();
  void add_udp();
  void refresh(bool check_radios);
  void tell_traits(InterfaceIndex index, Time now);
  void tell_station_rates(InterfaceIndex index, Time now);
  void refuse_hopeless_start() const;
  /// Tells the log and systemd.
  void announce();
  void follow(bool check_radios);
  void warn_of_frame_limits(Time now);

  /// What the engine was last told of an interface, and what it last told of it.
  struct Told {
    std::optional<InterfaceTraits> traits;
    StationRates station_rates;
    std::optional<std::size_t> frame_limit;
  };

  EventLoop& loop_;
  const Settings& settings_;
  Engine& engine_;
  Counts& counts_;
  Filter ignores_;
  LinkMonitor monitor_;
  Timer radio_timer_;
  bool watching_radios_ = false;
  Time looked_for_limits_at_ = long_ago;
  std::string summary_;
  UdpHandshake handshake_;
  std::vector<std::unique_ptr<Interface>> interfaces_;
  /// One of them, or null.
  UdpInterface* udp_ = nullptr;
  std::vector<Told> told_;
};

}  // namespace rldp::daemon
