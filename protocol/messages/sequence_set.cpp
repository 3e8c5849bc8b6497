#include "protocol/messages/sequence_set.hpp"

#include <algorithm>

namespace rldp {

std::vector<SequenceSet::Range>::const_iterator SequenceSet::run_from(Sequence seq) const {
  return std::partition_point(runs_.begin(), runs_.end(),
                              [&](const Range& run) { return run.last < seq; });
}

bool SequenceSet::contains(Sequence seq) const {
  const auto run = run_from(seq);
  return run != runs_.end() && run->first <= seq;
}

bool SequenceSet::insert(Sequence seq) {
  const auto next = runs_.begin() + (run_from(seq) - runs_.cbegin());
  if (next != runs_.end() && next->first <= seq) return false;
  const bool joins_next = next != runs_.end() && next->first == seq + 1;
  if (next != runs_.begin() && std::prev(next)->last + 1 == seq) {
    std::prev(next)->last = joins_next ? next->last : seq;
    if (joins_next) runs_.erase(next);
  } else if (joins_next) {
    next->first = seq;
  } else {
    runs_.insert(next, {seq, seq});
  }
  return true;
}

void SequenceSet::insert(Range range) {
  const auto first = run_from(range.first - 1);
  auto end = first;
  for (; end != runs_.end() && end->first <= range.last + 1; ++end) {
    range = {std::min(range.first, end->first), std::max(range.last, end->last)};
  }
  runs_.insert(runs_.erase(first, end), range);
}

void SequenceSet::erase(Range range) {
  const auto first = run_from(range.first);
  auto end = first;
  while (end != runs_.end() && end->first <= range.last) ++end;
  if (first == end || range.first > range.last) return;
  const Range touched{first->first, std::prev(end)->last};
  runs_.erase(first, end);
  if (touched.first < range.first) insert({touched.first, range.first - 1});
  if (touched.last > range.last) insert({range.last + 1, touched.last});
}

std::vector<SequenceSet::Range> SequenceSet::overlap(Range within) const {
  std::vector<Range> shared;
  for (auto run = run_from(within.first); run != runs_.end() && run->first <= within.last; ++run) {
    shared.push_back({std::max(run->first, within.first), std::min(run->last, within.last)});
  }
  return shared;
}

void SequenceSet::drop_oldest_runs(Sequence limit, std::size_t kept) {
  runs_.erase(runs_.begin(), run_from(limit + 1));
  if (runs_.size() > kept)
    runs_.erase(runs_.begin(), runs_.end() - static_cast<std::ptrdiff_t>(kept));
}

std::vector<SequenceSet::Range> SequenceSet::holes(Range within) const {
  std::vector<Range> holes;
  Sequence next = within.first;
  for (auto run = run_from(next); run != runs_.end() && run->first <= within.last; ++run) {
    if (run->first > next) holes.push_back({next, run->first - 1});
    next = run->last + 1;
  }
  if (next <= within.last) holes.push_back({next, within.last});
  return holes;
}

void SequenceSet::fill_oldest_holes(Sequence limit, std::size_t kept) {
  const auto after = std::partition_point(runs_.begin(), runs_.end(),
                                          [&](const Range& run) { return run.first <= limit + 1; });
  const auto surplus = after - runs_.begin() - 1 - static_cast<std::ptrdiff_t>(kept);
  if (surplus <= 0) return;
  (runs_.begin() + surplus)->first = runs_.front().first;
  runs_.erase(runs_.begin(), runs_.begin() + surplus);
}

}  // namespace rldp
