#pragma once

#include <cstddef>
#include <optional>
#include <string>

#include "protocol/link/port.hpp"

namespace rldp {

struct InterfaceReport {
  InterfaceIndex interface = 0;
  /// The broadcast rate in use, in bits a second. 0 if unknown.
  double rate = 0;
  /// Why that rate, as a phrase for people. It may hold a neighbour's name, which is not safe to
  /// print as it is.
  std::string rate_reason;
  /// The driver accepts a faster rate, and goes on sending at its slowest.
  bool ignores_rate = false;
  /// Whether frames go as acknowledged copies to single stations.
  bool sends_unicast = false;
  /// The share of the air that our frames and our neighbours' have lately taken. While `rate` is
  /// unknown it rests on a guess, and is not for showing.
  double air_busy = 0;
  /// Only hellos have lately passed, which fill no link.
  bool is_idle = false;
  /// Longer frames were found not to reach some neighbour, though the MTU allows them.
  std::optional<std::size_t> frame_limit;
};

}  // namespace rldp
