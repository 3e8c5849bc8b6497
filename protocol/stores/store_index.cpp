#include "protocol/stores/store_index.hpp"

#include <algorithm>

namespace rldp::stores {
namespace {
constexpr std::size_t max_past_roots = 64;
}

void StoreIndex::toggle(Fingerprint fingerprint) {
  if (past_roots_.size() == max_past_roots) past_roots_.pop_front();
  past_roots_.emplace_back(root_, now_);
  root_ ^= fingerprint;
}

StoreIndex::Span StoreIndex::within(KeyRange range) const {
  return {entries_.lower_bound(range.first()), entries_.upper_bound(range.last())};
}

bool StoreIndex::had_root(Fingerprint root) const {
  return root == root_ ||
         std::any_of(past_roots_.begin(), past_roots_.end(), [&](const auto& past) {
           return past.first == root && now_ - past.second < flight_time;
         });
}

std::array<Fingerprint, KeyRange::parts> StoreIndex::fingerprints(KeyRange range) const {
  std::array<Fingerprint, KeyRange::parts> parts{};
  for (const auto& [key, entry] : within(range)) {
    if (entry.is_settled) parts.at(range.part_of(key)) ^= entry.fingerprint;
  }
  return parts;
}

}  // namespace rldp::stores
