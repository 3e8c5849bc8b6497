#pragma once

#include <cstdint>
#include <string>

#include "protocol/base/time.hpp"

namespace rldp {

/// A set of packets that are coded together. `reliable` has no fixed generations: it reports each
/// source's recent packets as one, with the newest sequence number as its id.
struct GenerationReport {
  std::uint64_t id = 0;
  /// The size class ("up to 384 bytes") or the source that it belongs to.
  std::string group;
  std::size_t members = 0;
  std::size_t rank = 0;
  std::size_t decoded = 0;
  Time last_active;
};

}  // namespace rldp
