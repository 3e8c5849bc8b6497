#pragma once

#include <algorithm>
#include <optional>
#include <vector>

#include "protocol/base/audience.hpp"
#include "protocol/base/ids.hpp"
#include "protocol/base/time.hpp"
#include "protocol/wire/cursor.hpp"

namespace rldp::wire {

inline constexpr std::size_t max_marks_bytes = 59;

/// What a packet tells of its stream's packets for one audience.
struct Mark {
  AudienceKey key{};
  /// How far before it the last one is. 0 if there is none.
  Sequence back = 0;
  /// Whether it is one of them itself.
  bool is_own = false;
  /// The time after it was made by which they have all expired, if they do.
  std::optional<Duration> life;

  bool is_alive(Duration age) const { return !life || age < *life; }
  Sequence earlier(Sequence seq) const { return back == 0 || back >= seq ? 0 : seq - back; }

  friend bool operator==(const Mark&, const Mark&) = default;
};

/// They cover all earlier packets that are still alive, so a node can tell which of its holes are
/// not for it. A packet without any is for everyone, and says nothing of the others.
using Marks = std::vector<Mark>;

template <typename HasKey>
bool is_for(const Marks& marks, HasKey has_key) {
  return marks.empty() ||
         std::ranges::any_of(marks, [&](auto& mark) { return mark.is_own && has_key(mark.key); });
}

/// Whether the packet goes only along the ways to its audience.
inline bool is_pruned(const Marks& marks) {
  return !is_for(marks, [](AudienceKey key) { return kind_of(key) == KeyKind::special; });
}

/// The last packet before `seq` that is for one of these keys and may be alive, or 0.
template <typename HasKey>
Sequence last_before(const Marks& marks, Sequence seq, Duration age, HasKey has_key) {
  Sequence last = 0;
  for (const Mark& mark : marks) {
    if (mark.is_alive(age) && has_key(mark.key)) last = std::max(last, mark.earlier(seq));
  }
  return last;
}

Bytes encode_marks(const Marks& marks);
/// Reads to the end.
Marks read_marks(Reader& in);

}  // namespace rldp::wire
