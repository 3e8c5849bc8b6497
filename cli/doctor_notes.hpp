#pragma once

// The part of `doctor` that tells what is no fault, but worth knowing.

#include <string>
#include <vector>

#include "cli/query.hpp"
#include "lib/radio/ipv6.hpp"

namespace rldp::cli {

struct DoctorNote {
  std::string interface;
  /// A stable name for scripts, such as "link_local".
  std::string code;
  std::string text;
};

/// What a radio in an unencrypted network offers to strangers.
std::vector<DoctorNote> notes_on(const std::string& interface, const radio::Exposure& exposure);
std::vector<DoctorNote> notes_on(const radio::InterfaceState& state);
/// The radios' rates and the bridge, from a daemon's status.
std::vector<DoctorNote> notes_in(const Json& status);

}  // namespace rldp::cli
