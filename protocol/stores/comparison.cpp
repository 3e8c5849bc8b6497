#include "protocol/stores/comparison.hpp"

#include <algorithm>

namespace rldp::stores {
namespace {

/// An answer is often full after the first range, and the rest of the query then wasted.
constexpr std::size_t max_query_bytes = 400;

Holding holding_of(const StoreIndex& store, KeyRange range) {
  Holding::List list;
  for (const auto& [key, entry] : store.within(range)) {
    if (list.size() < max_listed) {
      list.push_back({tag_of(key), entry.seq});
    } else if (range.has_parts()) {
      return {range, store.fingerprints(range)};
    }
  }
  return {range, std::move(list)};
}

std::uint16_t differences(const Holding::Parts& ours, const Holding::Parts& theirs) {
  unsigned bits = 0;
  for (unsigned digit = 0; digit < KeyRange::parts; ++digit) {
    if (ours.at(digit) != theirs.at(digit)) bits |= 1U << digit;
  }
  return static_cast<std::uint16_t>(bits);
}

class AnswerWriter {
 public:
  AnswerWriter(const StoreIndex& store, std::size_t room) : store_(store), room_(room) {}

  /// Returns whether all of it fitted.
  bool add(const Holding& holding) {
    RangeVerdict verdict{holding.range};
    if (const auto* parts = std::get_if<Holding::Parts>(&holding.content)) {
      verdict.differing_parts = differences(store_.fingerprints(holding.range), *parts);
    } else if (!add_newer(holding.range, std::get<Holding::List>(holding.content))) {
      return false;
    }
    used_ += verdict_bytes;
    answer_.verdicts.push_back(verdict);
    return used_ + verdict_bytes <= room_;
  }

  ValueAnswer take() { return std::move(answer_); }

 private:
  bool add_newer(KeyRange range, const Holding::List& list) {
    for (const auto& [key, entry] : store_.within(range)) {
      const auto theirs = std::find_if(list.begin(), list.end(),
                                       [tag = tag_of(key)](auto each) { return each.tag == tag; });
      const bool is_listed = theirs != list.end();
      if (is_listed && theirs->seq >= entry.seq) continue;
      if (entry.is_settled && entry.value->options.is_kept) {
        const KeptMessage kept{entry.value, entry.data_bytes, true, true, entry.is_given_up};
        if (!take_room(size_bound(kept))) return false;
        answer_.kept.push_back(kept);
      } else if (entry.is_settled) {
        if (!take_room(size_bound(*entry.value))) return false;
        answer_.values.push_back(entry.value);
      } else if (is_listed && !entry.value) {
        if (!take_room(tombstone_bytes)) return false;
        answer_.tombstones.push_back({key, entry.seq});
      }
    }
    return true;
  }

  bool take_room(std::size_t bytes) {
    if (used_ > note_overhead_bytes && used_ + bytes + verdict_bytes > room_) return false;
    used_ += bytes;
    return true;
  }

  const StoreIndex& store_;
  std::size_t room_;
  std::size_t used_ = note_overhead_bytes;
  ValueAnswer answer_;
};

}  // namespace

std::vector<Holding> describe(const StoreIndex& store, const std::deque<KeyRange>& ranges,
                              std::size_t room) {
  std::vector<Holding> holdings;
  std::size_t used = note_overhead_bytes;
  for (const KeyRange range : ranges) {
    Holding holding = holding_of(store, range);
    used += size_bound(holding);
    if (!holdings.empty() && used > std::min(room, max_query_bytes)) break;
    holdings.push_back(std::move(holding));
    if (holdings.size() == max_query_ranges) break;
  }
  return holdings;
}

ValueAnswer compare(const StoreIndex& store, const std::vector<Holding>& holdings,
                    std::size_t room) {
  AnswerWriter writer(store, room);
  for (const Holding& holding : holdings) {
    if (!writer.add(holding)) break;
  }
  return writer.take();
}

bool descend(std::deque<KeyRange>& ranges, const std::vector<RangeVerdict>& verdicts) {
  bool any_answered = false;
  for (const RangeVerdict& verdict : verdicts) {
    if (std::erase(ranges, verdict.range) == 0) continue;
    any_answered = true;
    for (unsigned digit = 0; digit < KeyRange::parts; ++digit) {
      if ((verdict.differing_parts >> digit & 1) != 0) ranges.push_front(verdict.range.part(digit));
    }
  }
  return any_answered;
}

}  // namespace rldp::stores
