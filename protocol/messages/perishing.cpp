#include "protocol/messages/perishing.hpp"

#include <algorithm>

namespace rldp {
namespace {
constexpr std::size_t max_runs = 4096;
constexpr std::ptrdiff_t max_runs_each = 256;
}  // namespace

void Perishing::add(const Run& run) {
  const auto [first, end] = runs_.equal_range(run.stream);
  const bool is_known = std::any_of(first, end, [&](const auto& entry) {
    const Run& known = entry.second;
    return known.range.first <= run.range.first && run.range.last <= known.range.last &&
           known.expires <= run.expires && known.came_otherwise >= run.came_otherwise;
  });
  if (is_known || runs_.size() == max_runs || std::distance(first, end) == max_runs_each) return;
  runs_.emplace(run.stream, run);
  deadline_ = std::min(deadline_, run.expires);
}

std::vector<Perishing::Run> Perishing::take_expired(Time now) {
  std::vector<Run> expired;
  deadline_ = never;
  for (auto entry = runs_.begin(); entry != runs_.end();) {
    if (entry->second.expires <= now) {
      expired.push_back(entry->second);
      entry = runs_.erase(entry);
    } else {
      deadline_ = std::min(deadline_, entry++->second.expires);
    }
  }
  return expired;
}

std::vector<wire::SequenceRange> Perishing::lasting_parts(StreamId stream,
                                                          wire::SequenceRange range,
                                                          Time now) const {
  SequenceSet perishable;
  const auto [first, end] = runs_.equal_range(stream);
  for (auto entry = first; entry != end; ++entry) {
    const Run& run = entry->second;
    if (run.came_otherwise || run.expires <= now) perishable.insert(run.range);
  }
  return perishable.holes(range);
}

}  // namespace rldp
