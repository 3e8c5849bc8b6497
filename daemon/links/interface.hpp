#pragma once

#include <array>
#include <cstdint>
#include <functional>
#include <optional>
#include <string>
#include <string_view>
#include <utility>
#include <vector>

#include "daemon/links/link_monitor.hpp"
#include "daemon/links/radio_traits.hpp"
#include "lib/radio/diagnosis.hpp"
#include "protocol/link/interface_traits.hpp"

namespace rldp::daemon {

enum class InterfaceCondition : std::uint8_t { up, missing, down, no_carrier, unusable };

std::string_view to_string(InterfaceCondition condition);

/// One way to reach neighbours: a network device, or the peers over UDP.
class Interface {
 public:
  /// `arrived` is when the kernel got the frame.
  using Receiver = std::function<void(ByteView frame, const MacAddress& sender, Time arrived)>;

  /// What a refresh() found.
  enum class Change : std::uint8_t { none, may_have_new_neighbors };

  explicit Interface(std::string name) : name_(std::move(name)) {}
  Interface(const Interface&) = delete;
  Interface& operator=(const Interface&) = delete;
  virtual ~Interface() = default;

  /// Brings all that it tells up to date. `check_radio` looks for what no link event tells.
  virtual Change refresh(const LinkMonitor& monitor, bool check_radio) = 0;
  /// Whether it needs a refresh() that no link event will ask for.
  virtual bool is_stale() const = 0;
  /// Logs what is new since the last call.
  void log_changes();

  virtual bool has_room() const = 0;
  /// Call it only with room.
  virtual void send(const Frame& frame, Time now) = 0;
  virtual void handle_time(Time now) = 0;
  virtual Time deadline() const = 0;
  virtual void count_drops() {}

  /// None unless it is up.
  virtual std::optional<InterfaceTraits> traits() const = 0;
  /// `neighbors` are asked about if the driver lists no stations.
  virtual StationRates station_rates(const std::vector<MacAddress>& /*neighbors*/) const {
    return {};
  }
  virtual const std::optional<radio::RadioState>& radio() const;
  /// As of the last look at the radio.
  std::optional<int> signal_of(const MacAddress& station) const;

  const std::string& name() const { return name_; }
  /// Without a device, it has only an MTU.
  const radio::Device& link() const { return link_; }
  InterfaceCondition condition() const { return condition_; }
  /// Why it is not up, and the cure.
  const std::string& problem() const { return problem_; }
  const std::vector<radio::Finding>& findings() const { return findings_; }
  /// The problem, and all else that is wrong with it.
  std::vector<std::string> warnings() const;
  /// Sets a warning that comes from the engine. An empty one ends it.
  void set_path_warning(std::string warning) { path_warning_ = std::move(warning); }

 protected:
  std::string name_;
  radio::Device link_;
  InterfaceCondition condition_ = InterfaceCondition::missing;
  std::string problem_;
  std::vector<radio::Finding> findings_;
  std::vector<std::string> warnings_;

 private:
  std::string path_warning_;
  bool logged_up_ = false;
  std::vector<std::string> logged_warnings_;
};

}  // namespace rldp::daemon
