#pragma once

// What a node tells the whole network is wrong with it. docs/notes.md lists the bits.

#include <array>
#include <string_view>
#include <vector>

#include "protocol/roster/member.hpp"

namespace rldp::daemon {

/// Each is a bit's number, so new ones go at the end.
enum class Fault : std::uint8_t {
  other_key,
  other_version,
  other_mode,
  interface,
  disk,
  quota,
  crowded,
  /// Also stands for the bits of later versions.
  other,
};

/// In the form "cause; cure".
inline constexpr auto fault_warnings = std::to_array<std::string_view>({
    "a node in range has another key; give all nodes the same one",
    "a node in range has another wire version; upgrade all nodes",
    "a node in range runs another mode; give all the same --mode",
    "an interface carries no frames; run `rldpctl doctor` there",
    "the state folder has a fault; run `rldpctl status` there",
    "the store's quota has pushed out durable messages; raise --state-quota there",
    "more nodes are in range than the table of neighbours holds; lower the transmit power",
    "its status has a warning; run `rldpctl status` there",
});

constexpr Faults bit_of(Fault fault) {
  return Faults{1} << static_cast<unsigned>(fault);
}

constexpr std::string_view warning_of(Fault fault) {
  return fault_warnings.at(static_cast<std::size_t>(fault));
}

inline std::vector<Fault> faults_in(Faults bits) {
  if (bits >= bit_of(Fault::other)) bits |= bit_of(Fault::other);
  std::vector<Fault> faults;
  for (std::size_t number = 0; number < fault_warnings.size(); ++number) {
    const auto fault = static_cast<Fault>(number);
    if ((bits & bit_of(fault)) != 0) faults.push_back(fault);
  }
  return faults;
}

}  // namespace rldp::daemon
