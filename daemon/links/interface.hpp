#pragma once

#include <optional>
#include <string>
#include <vector>

#include "daemon/links/packet_socket.hpp"
#include "daemon/links/radio_traits.hpp"
#include "daemon/links/rate_gate.hpp"
#include "daemon/os/counts.hpp"
#include "lib/config/settings.hpp"
#include "lib/radio/membership.hpp"

namespace rldp::daemon {

enum class InterfaceCondition : std::uint8_t { up, missing, down, no_carrier, unusable };

std::string_view to_string(InterfaceCondition condition);

/// An interface, known by its name. It outlives the device, which may come and go.
class Interface {
 public:
  Interface(EventLoop& loop, const std::string& name, const Settings& settings,
            PacketSocket::Receiver receiver, Counts& counts);

  /// Follows the kernel's state, and keeps a radio in its network. `check_radio` looks for what no
  /// link event tells. Returns whether anything changed.
  bool refresh(const LinkMonitor& monitor, bool check_radio);
  /// Logs what is new since the last call.
  void log_changes();
  /// Whether its socket failed or its radio refused a rate, so that it needs a refresh().
  bool is_stale() const;

  bool has_room() const { return socket_ && !held_; }
  /// Call it only with room. A frame that cannot go yet is held, and takes the room.
  void send(const Frame& frame, Time now);
  void handle_time(Time now);
  Time deadline() const { return rate_gate_ ? rate_gate_->deadline() : never; }
  void count_drops();

  /// None unless it is up.
  std::optional<InterfaceTraits> traits() const;
  /// `neighbors` are asked about if the driver lists no stations.
  StationRates station_rates(const std::vector<MacAddress>& neighbors) const;

  const std::string& name() const { return name_; }
  const radio::Device& link() const { return link_; }
  InterfaceCondition condition() const { return condition_; }
  /// Why it is not up, and the cure.
  const std::string& problem() const { return problem_; }
  const std::optional<radio::RadioState>& radio() const { return membership_.state().radio; }
  const std::vector<radio::Finding>& findings() const { return findings_; }
  /// As of the last look at the radio.
  std::optional<int> signal_of(const MacAddress& station) const;
  /// The problem, and what is wrong with its radio.
  const std::vector<std::string>& warnings() const { return warnings_; }

 private:
  void assess();
  void open_socket();
  void close_socket();
  void handle(Readiness readiness);
  void follow_rate_gate();
  /// Returns false if the frame must wait.
  bool transmit(const Frame& frame, Time now);

  EventLoop& loop_;
  std::string name_;
  PacketSocket::Receiver receiver_;
  Counts& counts_;
  radio::Membership membership_;
  std::vector<radio::Finding> findings_;
  radio::Device link_;
  InterfaceCondition condition_ = InterfaceCondition::missing;
  std::string problem_;
  std::vector<std::string> warnings_;
  bool logged_up_ = false;
  std::vector<std::string> logged_warnings_;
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
