#pragma once

#include <optional>
#include <string>
#include <vector>

#include "daemon/links/interface.hpp"
#include "daemon/links/packet_socket.hpp"
#include "daemon/links/rate_gate.hpp"
#include "daemon/os/counts.hpp"
#include "lib/config/settings.hpp"
#include "lib/radio/membership.hpp"

namespace rldp::daemon {

/// A network device, known by its name. It outlives the device, which may come and go.
class DeviceInterface final : public Interface {
 public:
  DeviceInterface(EventLoop& loop, const std::string& name, const Settings& settings,
                  Receiver receiver, Counts& counts);

  /// Follows the kernel's state, and keeps a radio in its network.
  Change refresh(const LinkMonitor& monitor, bool check_radio) override;
  /// Whether its socket failed or its radio refused a rate.
  bool is_stale() const override;

  bool has_room() const override { return socket_ && socket_->has_room() && !held_; }
  /// A frame that cannot go yet is held, and takes the room.
  void send(const Frame& frame, Time now) override;
  void handle_time(Time now) override;
  Time deadline() const override;
  void count_drops() override;

  std::optional<InterfaceTraits> traits() const override;
  StationRates station_rates(const std::vector<MacAddress>& neighbors) const override;
  const std::optional<radio::RadioState>& radio() const override {
    return membership_.state().radio;
  }

 private:
  void assess();
  void open_socket();
  void close_socket();
  void handle(Readiness readiness);
  void follow_rate_gate();
  /// Returns false if the frame must wait.
  bool transmit(const Frame& frame, Time now);

  EventLoop& loop_;
  Receiver receiver_;
  Counts& counts_;
  radio::Membership membership_;
  std::optional<PacketSocket> socket_;
  bool broken_ = false;
  /// Its bytes are held_bytes_.
  std::optional<Frame> held_;
  Bytes held_bytes_;
  bool auto_rate_;
  std::optional<RateGate> rate_gate_;
  /// Whether findings_ tell of the gate's refusal.
  bool rate_refused_ = false;
};

}  // namespace rldp::daemon
