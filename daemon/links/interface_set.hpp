#pragma once

#include <deque>

#include "daemon/links/interface.hpp"
#include "lib/config/settings.hpp"
#include "lib/engine/engine.hpp"

namespace rldp::daemon {

/// All the interfaces. It tells the engine what each can do, and sends on each at its own pace.
class InterfaceSet {
 public:
  using Filter = std::function<bool(const MacAddress& sender)>;

  /// Throws Failure if waiting could not make any interface usable.
  InterfaceSet(EventLoop& loop, const Settings& settings, Engine& engine, Counts& counts,
               Filter ignores);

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
  const std::deque<Interface>& interfaces() const { return interfaces_; }

 private:
  void refresh(bool check_radios);
  void tell_traits(InterfaceIndex index, Time now);
  void tell_station_rates(InterfaceIndex index, Time now);
  void refuse_hopeless_start() const;
  /// Tells the log and systemd.
  void announce();
  void follow(bool check_radios);

  /// What the engine was last told of an interface.
  struct Told {
    std::optional<InterfaceTraits> traits;
    StationRates station_rates;
  };

  Engine& engine_;
  Filter ignores_;
  LinkMonitor monitor_;
  Timer radio_timer_;
  bool watching_radios_ = false;
  std::string summary_;
  std::deque<Interface> interfaces_;
  std::vector<Told> told_;
};

}  // namespace rldp::daemon
