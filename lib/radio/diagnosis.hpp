#pragma once

#include <optional>
#include <string>
#include <vector>

#include "lib/radio/join.hpp"
#include "lib/radio/state.hpp"

namespace rldp::radio {

enum class Severity : std::uint8_t {
  /// Traffic passes, but worse than it could.
  warning,
  /// Traffic does not pass.
  problem,
};

/// Something wrong, and what to do about it. Its text is safe to print.
struct Finding {
  Severity severity = Severity::problem;
  /// A stable name for scripts, such as "rfkill".
  std::string code;
  std::string cause;
  std::string cure;

  friend bool operator==(const Finding&, const Finding&) = default;
};

/// "CAUSE; CURE", for a log.
std::string to_string(const Finding& finding);

/// A name from the air, in quotes, with all but printable ASCII escaped.
std::string quoted_ssid(std::string_view ssid);

/// What keeps this interface from joining: the faults that joining does not mend.
std::vector<Finding> obstacles(const InterfaceState& state, const Wlan& wanted);

/// Whether a radio is set to this network, as far as the kernel tells.
bool is_set_to(const RadioState& radio, const Wlan& wanted);

Finding explain(const JoinRefusal& refusal, const std::string& interface, const Wlan& wanted);

/// For a radio that takes a request for a rate, and does not heed it.
Finding ignored_rate(std::string_view interface);

/// Everything wrong with an interface, the root cause first. Without `wanted`, the interface is
/// judged as its owner set it up.
std::vector<Finding> diagnose(const InterfaceState& state, const std::optional<Wlan>& wanted);

}  // namespace rldp::radio
