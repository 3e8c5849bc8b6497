#pragma once

#include "emulation/media/hosts/host_list.hpp"
#include "emulation/media/hosts/line_channel.hpp"
#include "emulation/media/live/live_node.hpp"

namespace rldp::lab {

/// A host's clock against ours, at one moment.
struct ClockReading {
  WallClock::time_point at;
  /// Its clock less ours.
  Duration offset{};
  /// Half the round trip: the offset cannot be more wrong than this.
  Duration error = Duration::max();
};

/// A line that an agent wrote during the run.
struct HostReport {
  Time at;
  std::string what;
  std::string detail;
};

/// The agent on one host, through ssh. A host that fails is noted and left alone from then on.
class RemoteHost {
 public:
  RemoteHost(const Host& host, const std::string& ssh, const std::string& orders);
  RemoteHost(const RemoteHost&) = delete;
  RemoteHost& operator=(const RemoteHost&) = delete;
  /// Gives the agent time to clean up.
  ~RemoteHost();

  /// Throws std::runtime_error if the host answers but cannot do as asked.
  void await_ready(WallClock::time_point deadline);
  void read_clock();
  /// Call it with each host's daemon_name(), in their order. An older agent does not know this.
  void tell_name(const std::string& name);
  void go(WallClock::time_point origin, const std::string& all_addresses);
  /// Takes what has come, and returns whether more is to come.
  bool collect();
  void give_up(const std::string& cause);

  const std::string& name() const { return name_; }
  const std::string& daemon_name() const { return daemon_name_; }
  /// With a comma after each, or only a comma.
  const std::string& addresses() const { return addresses_; }
  /// Why it did not see the run to its end, or empty.
  const std::string& failure() const { return failure_; }
  Duration clock_error() const;
  /// With times on our clock: the drift between two readings is taken out.
  std::vector<HostReport> reports() const;

 private:
  std::string name_;
  MemoryFile errors_;
  std::array<Descriptor, 2> ends_;
  LineChannel channel_;
  Process ssh_;
  std::string daemon_name_ = "unreachable";
  std::string addresses_ = ",";
  std::vector<ClockReading> clock_;
  WallClock::time_point origin_;
  std::vector<HostReport> reports_;
  bool done_ = false;
  std::string failure_;
};

}  // namespace rldp::lab
