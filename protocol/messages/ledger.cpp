#include "protocol/messages/ledger.hpp"

#include <algorithm>

namespace rldp {
namespace {
/// More than a message of the largest size can have, however its pieces are lost.
constexpr std::size_t max_holes = 4096;
/// A packet that is no longer awaited is still taken, for others, if its hole is one of these.
constexpr std::size_t settled_holes_kept = 16;
constexpr std::size_t max_errand_runs = 256;
/// The packets of a hole are taken to have been sent at even steps, but no longer ones than this.
constexpr Duration longest_step = std::chrono::milliseconds(100);
}  // namespace

bool Ledger::notice(const Stamp& stamp) {
  if (contradict(stamp, latest_)) return false;
  if (stamp.seq > latest_.seq) undo_false_claim(stamp);
  extend(stamp);
  return true;
}

/// Falls back to the last packet that really came, if `truth` disproves the newest one claimed.
void Ledger::undo_false_claim(const Stamp& truth) {
  if (truth.seq >= newest_.seq || !contradict(truth, newest_)) return;
  settled_ = std::min(settled_, latest_.seq < truth.seq ? latest_.seq : truth.seq - 1);
  newest_ = {settled_, truth.born};
  marks_.clear();
  dismissed_ = {};
}

bool Ledger::receive(const Stamp& stamp) {
  undo_false_claim(stamp);
  const bool awaited = stamp.seq > settled_;
  if (stamp.born >= latest_.born) latest_ = stamp;
  if (newest_.seq != 0 && stamp.seq > newest_.seq + 1 && stamp.born > newest_.born) {
    const auto steps = static_cast<Duration::rep>(stamp.seq - newest_.seq);
    extend(
        {stamp.seq - 1, stamp.born - std::min(longest_step, (stamp.born - newest_.born) / steps)});
  }
  received_.insert(stamp.seq);
  extend(stamp);
  advance();
  return awaited;
}

void Ledger::extend(const Stamp& stamp) {
  if (stamp.seq <= newest_.seq) return;
  if (stamp.seq > newest_.seq + 1 || !has(stamp.seq)) {
    if (marks_.size() == max_holes) marks_.pop_back();
    marks_.push_back(stamp);
  }
  newest_ = stamp;
  advance();
}

Sequence Ledger::settled_after(Sequence seq) const {
  seq = std::clamp(seq, settled_, newest_.seq);
  while (seq < newest_.seq && !awaits(seq + 1)) {
    const SequenceSet& closed = has(seq + 1) ? received_ : dismissed_;
    seq = std::min(closed.end_of_run(seq + 1), newest_.seq);
  }
  return seq;
}

void Ledger::advance() {
  settled_ = settled_after(settled_);
  dismissed_.drop_oldest_runs(settled_, max_holes);
  marks_.erase(marks_.begin(),
               std::partition_point(marks_.begin(), marks_.end(),
                                    [&](const Stamp& mark) { return mark.seq <= settled_; }));
  received_.fill_oldest_holes(settled_, settled_holes_kept);
}

std::vector<Ledger::Range> Ledger::missing(Sequence through) const {
  auto holes = received_.holes({settled_ + 1, std::min(through, newest_.seq)});
  if (dismissed_.runs() == 0) return holes;
  std::vector<Range> awaited;
  for (const Range& hole : holes) {
    for (const Range& part : dismissed_.holes(hole)) awaited.push_back(part);
  }
  return awaited;
}

bool Ledger::awaits_any(Range within) const {
  if (within.last <= settled_) return false;
  if (within.last > newest_.seq) return true;
  const auto holes = missing(within.last);
  return !holes.empty() && holes.back().last >= within.first;
}

void Ledger::dismiss(Range range) {
  range = {std::max(range.first, settled_ + 1), std::min(range.last, newest_.seq)};
  if (range.first > range.last) return;
  dismissed_.insert(range);
  advance();
}

void Ledger::add_errands(Range range) {
  if (range.first <= range.last && errands_.runs() < max_errand_runs) errands_.insert(range);
}

Sequence Ledger::lacks_none_through() const {
  return has_errands() ? std::min(settled_, errands_.first() - 1) : settled_;
}

std::vector<Ledger::Range> Ledger::lacking() const {
  if (!has_errands()) return missing(newest_.seq);
  SequenceSet all = errands_;
  for (const Range& hole : missing(newest_.seq)) all.insert(hole);
  return all.overlap({1, wire::max_sequence});
}

Sequence Ledger::sent_before(Time time) const {
  const auto mark = std::find_if(marks_.rbegin(), marks_.rend(),
                                 [&](const Stamp& stamp) { return stamp.born <= time; });
  return mark == marks_.rend() ? settled_ : mark->seq;
}

Stamp Ledger::mark_from(Sequence seq) const {
  const auto mark = std::ranges::lower_bound(marks_, seq, {}, &Stamp::seq);
  return mark == marks_.end() ? newest_ : *mark;
}

void Ledger::shrink() {
  received_.shrink();
  dismissed_.shrink();
  errands_.shrink();
  marks_.shrink_to_fit();
}

Sequence Ledger::overflow() const {
  if (received_.runs() <= max_holes || is_complete()) return settled_;
  const auto holes = missing(newest_.seq);
  return holes[holes.size() / 8].last;
}

void Ledger::reopen(Sequence first, const Stamp& last) {
  if (first > last.seq || last.seq > settled_) return;
  // What was settled after that packet stays so.
  if (last.seq < settled_) dismissed_.insert({last.seq + 1, settled_});
  marks_.insert(marks_.begin(), last);
  settled_ = first - 1;
  advance();
}

std::vector<Ledger::Range> Ledger::settle(Sequence through) {
  auto lost = missing(through);
  settled_ = std::clamp(through, settled_, newest_.seq);
  advance();
  return lost;
}

}  // namespace rldp
