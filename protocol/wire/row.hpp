#pragma once

#include "protocol/base/bytes.hpp"
#include "protocol/base/ids.hpp"
#include "protocol/base/lists.hpp"
#include "protocol/base/time.hpp"
#include "protocol/wire/options.hpp"

namespace rldp::wire {

inline constexpr std::size_t max_relays = 32;
inline constexpr std::size_t max_carriers = 8;
inline constexpr std::size_t max_row_members = 32;
/// Low enough that sums of sequence numbers cannot overflow.
inline constexpr Sequence max_sequence = Sequence{1} << 60;

using NodeList = ShortList<ShortId, 6>;

struct Member {
  PacketId id;
  Duration age{};
  std::uint8_t coefficient = 1;
  Options options;
};

/// A linear combination of packets. `relays` and `carriers` speak of the first member.
struct Row {
  /// Sent as parity or in answer to a NACK, rather than as part of the first member's wave.
  bool is_repair = false;
  ShortList<Member, 1> members;
  /// Who is asked to pass it on, the most useful first.
  NodeList relays;
  /// Who else is known to have sent it.
  NodeList carriers;
  Bytes payload;

  bool is_native() const { return members.size() == 1 && members[0].coefficient == 1; }
};

}  // namespace rldp::wire
