#include "protocol/reliable/mark_book.hpp"

#include <algorithm>
#include <tuple>

namespace rldp::reliable {

MarkBook::Entry& MarkBook::entry_for(AudienceKey key, Time expires) {
  const auto found = std::ranges::find_if(entries_, [&](const Entry& entry) {
    return entry.key == key && (entry.expires == never) == (expires == never);
  });
  Entry& entry = found != entries_.end() ? *found : entries_.emplace_back(Entry{key, 0, expires});
  entry.expires = std::max(entry.expires, expires);
  return entry;
}

void MarkBook::drop_needless(Time now) {
  for (std::size_t index = entries_.size(); index-- > 0;) {
    const Entry& entry = entries_[index];
    const bool is_covered = std::ranges::any_of(entries_, [&](const Entry& other) {
      return other.key == everyone_key && other.last > entry.last && other.expires >= entry.expires;
    });
    if (is_covered || entry.expires <= now)
      entries_.erase(entries_.begin() + static_cast<std::ptrdiff_t>(index));
  }
}

wire::Marks MarkBook::marks_at(Sequence seq, Time now) const {
  wire::Marks marks;
  if (std::ranges::all_of(entries_, [](const Entry& entry) { return entry.key == everyone_key; }))
    return marks;
  for (const Entry& entry : entries_) {
    marks.push_back({entry.key, entry.last == 0 ? 0 : seq - entry.last, entry.is_own});
    if (entry.expires != never)
      marks.back().life = std::chrono::ceil<std::chrono::milliseconds>(entry.expires - now);
  }
  return marks;
}

void MarkBook::merge_oldest() {
  const auto oldest = std::ranges::min_element(entries_, {}, [](const Entry& entry) {
    return std::tuple(kind_of(entry.key) == KeyKind::special, entry.is_own, entry.last);
  });
  const Entry merged = *oldest;
  entries_.erase(oldest);
  Entry& everyone = entry_for(everyone_key, merged.expires);
  everyone.last = std::max(everyone.last, merged.last);
  everyone.is_own |= merged.is_own;
}

wire::Marks MarkBook::add(Sequence seq, std::span<const AudienceKey> keys, Time expires, Time now) {
  drop_needless(now);
  for (const AudienceKey key : keys) entry_for(key, expires).is_own = true;
  wire::Marks marks = marks_at(seq, now);
  while (!marks.empty() && wire::encode_marks(marks).size() > wire::max_marks_bytes) {
    merge_oldest();
    marks = marks_at(seq, now);
  }
  for (Entry& entry : entries_) {
    if (entry.is_own) entry.last = seq;
    entry.is_own = false;
  }
  return marks;
}

}  // namespace rldp::reliable
