#pragma once

// Topology files that users of mesh networks have at hand, and that the lab does not read.

#include <string_view>

namespace rldp::lab {

inline constexpr std::string_view formats_read =
    "a scenario, meshnet-lab JSON, NetJSON, ns-2 movement, BonnMotion";

/// For a text that could not be read. If batadv-vis or olsrd wrote it, throws a TextError that says
/// so, since the reader's own complaint would send the user looking for a mistake in a sound file.
void refuse_if_unread_format(std::string_view text);

}  // namespace rldp::lab
