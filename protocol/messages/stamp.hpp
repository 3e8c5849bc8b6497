#pragma once

#include <tuple>

#include "protocol/base/ids.hpp"
#include "protocol/base/time.hpp"

namespace rldp {

/// A place in a stream, and when its source sent that packet, on our clock. Without a lifetime,
/// ages on the wire leave out the time in transit, so `born` may be a little late but is never
/// early.
struct Stamp {
  Sequence seq = 0;
  Time born = long_ago;
};

/// Whether two stamps of one stream cannot both be true, as the higher number is far the older.
/// A faulty node's claims are undone by this test as soon as the real source speaks.
inline bool contradict(const Stamp& a, const Stamp& b) {
  constexpr Duration longest_transit = std::chrono::seconds(15);
  const auto& [lower, higher] = a.seq < b.seq ? std::tie(a, b) : std::tie(b, a);
  return lower.seq != 0 && lower.seq != higher.seq && lower.born - higher.born > longest_transit;
}

}  // namespace rldp
