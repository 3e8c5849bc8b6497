#include "lib/reliable/nacks.hpp"

#include <algorithm>

#include "lib/base/lists.hpp"

namespace rldp::reliable {
namespace {

/// Past this, only streams of which something has come are asked for.
constexpr std::size_t max_pending_on_hearsay = 256;
constexpr std::size_t max_holders = 4;
constexpr std::size_t max_fellows = 6;
/// Half of the decoder's columns, since rows for others bring in more.
constexpr std::size_t max_wanted = Decoder::max_columns / 2;
constexpr Duration retry_step = std::chrono::milliseconds(50);
constexpr Duration slowest_retry = std::chrono::seconds(2);
/// After this many tries in vain a packet's time has run out, if it had little.
constexpr std::size_t hurried_tries = 8;
/// The time that other neighbours get to mend what one has squelched.
constexpr Duration squelch_patience = std::chrono::seconds(3);

constexpr Sequence max_wanted_of_all = 4;
/// How much a neighbour that has not shown the stream counts, beside one that has.
constexpr double unknown_holds = 0.4;
/// The same for the one that the stream last came through.
constexpr double supplier_holds = 1.2;

/// Whether no other neighbour of ours leads where this one does.
bool is_sole_way(const TwoHopView& view, ShortId id) {
  const auto way = view.find(id);
  if (!way) return false;
  for (TwoHopView::Index other = 0; other < view.neighbor_count(); ++other) {
    if (other != *way && view.component(other) == view.component(*way)) return false;
  }
  return true;
}

}  // namespace

void Nacks::plan(StreamId stream, Pending& pending, Time holdoff_end) {
  const Duration wait = lane_of(stream) == Lane::pieces ? tempo_.piece_round(pending.urgency) / 4
                                                        : tempo_.ride_wait(pending.urgency);
  pending.holdoff_end = holdoff_end;
  pending.due_at = holdoff_end + wait * 3 / 4 + context_.random.up_to(wait / 2);
}

void Nacks::plan_retry(const wire::Nack& nack, Pending& pending, Time now) {
  if (++pending.tries > hurried_tries) pending.urgency.budget = tuning::ordinary_budget;
  const std::size_t in_vain =
      std::max(pending.tries, tuning::patient_tries) - tuning::patient_tries;
  const Time earliest = now + tempo_.round_trip(pending.urgency) +
                        std::min(slowest_retry, retry_step * static_cast<Duration::rep>(in_vain));
  const auto count = static_cast<std::size_t>(length_of(nack.ranges));
  pending.answers_to_renew = 0;
  if (count >= tuning::bulk_packets && in_vain == 0) {
    pending.holdoff_end = pending.due_at = now + 2 * tuning::bulk_round;
    pending.asked_through = nack.ranges.back().last;
    pending.answers_to_renew = count / 2;
  } else if (lane_of(nack.stream) == Lane::pieces) {
    plan(nack.stream, pending, earliest + tempo_.piece_round(pending.urgency));
  } else {
    plan(nack.stream, pending, earliest);
  }
}

void Nacks::update(PacketId id, const Urgency& urgency, ShortId holder, bool arrived, Time now) {
  const Ledger* ledger = context_.inbox.ledger(id.stream);
  if (ledger == nullptr || ledger->is_complete()) {
    pending_.erase(id.stream);
    return;
  }
  if (pending_.size() >= max_pending_on_hearsay && !ledger->has_any()) return;
  const auto [entry, is_new] = pending_.try_emplace(id.stream);
  Pending& pending = entry->second;
  if (is_new || (urgency.budget < pending.urgency.budget && pending.tries <= hurried_tries)) {
    pending.urgency = urgency;
    const Duration holdoff = tempo_.holdoff(urgency);
    plan(id.stream, pending, std::max(now + holdoff / 4, ledger->oldest_born() + holdoff));
  }
  if (arrived) pending.supplier = holder;
  if (arrived && id.seq <= pending.asked_through && pending.answers_to_renew > 0 &&
      --pending.answers_to_renew == 0) {
    pending.holdoff_end = pending.due_at = now;
    budget_.give_back();
  }
  // Only the oldest hole's end counts as success: later packets may come by themselves.
  if (ledger->settled() != pending.settled) {
    pending.settled = ledger->settled();
    pending.tries = 0;
    pending.fellows.clear();
    if (pending.settled >= pending.squelched_through.seq) pending.squelchers.clear();
    pending.squelched_at = pending.squelchers.empty() ? never : now;
  }
  if (id.seq > ledger->settled() && !contains(pending.holders, holder)) {
    if (pending.holders.size() == max_holders) pending.holders.erase(pending.holders.begin());
    pending.holders.push_back(holder);
  }
}

void Nacks::overhear(const wire::Nack& nack, ShortId asker, Time now) {
  if (nack.addressee == context_.self && !nack.ranges.empty()) {
    const PacketId first{nack.stream, nack.ranges[0].first};
    if (context_.inbox.await_for_neighbor(first, now - nack.horizon, now))
      update(first, Urgency::of({}, lane_of(nack.stream)), context_.self, false, now);
  }
  const auto found = pending_.find(nack.stream);
  const Ledger* ledger = context_.inbox.ledger(nack.stream);
  if (found == pending_.end() || ledger == nullptr || ledger->is_complete()) return;
  Pending& pending = found->second;
  const Sequence oldest_hole = ledger->settled() + 1;
  if (std::none_of(nack.ranges.begin(), nack.ranges.end(), [&](const wire::SequenceRange& range) {
        return range.first <= oldest_hole && oldest_hole <= range.last;
      })) {
    return;
  }
  if (pending.fellows.size() < max_fellows && !contains(pending.fellows, asker))
    pending.fellows.push_back(asker);
  const TwoHopView& view = context_.neighborhood.view(now);
  // On a busy stream the asker repeats itself, so our silence must end by itself.
  if (asker == pending.supplier && nack.addressee != context_.self && is_sole_way(view, asker) &&
      now - ledger->oldest_born() < tuning::wave_time) {
    pending.due_at = std::max(pending.due_at, now + 4 * tempo_.round_trip(pending.urgency));
  }
}

void Nacks::handle_squelch(const wire::Advert& squelch, ShortId from, Time now) {
  const StreamId stream = squelch.id.stream;
  const Stamp through{squelch.id.seq, now - squelch.age};
  const auto found = pending_.find(stream);
  const Ledger* ledger = context_.inbox.ledger(stream);
  if (found == pending_.end() || ledger == nullptr || through.seq <= ledger->settled()) return;
  Pending& pending = found->second;
  // What is too old to be wanted, or to be held by anyone, is not worth asking others for.
  if (through.born < context_.inbox.wanted_since(stream, now) ||
      squelch.age > context_.catch_up + tuning::fetch_time / 2) {
    return abandon(stream, through, pending, now);
  }
  if (pending.squelchers.empty()) pending.squelched_at = now;
  if (pending.squelchers.empty() || through.seq < pending.squelched_through.seq)
    pending.squelched_through = through;
  if (!contains(pending.squelchers, from)) pending.squelchers.push_back(from);
}

void Nacks::abandon(StreamId stream, Stamp through, Pending& pending, Time now) {
  context_.inbox.abandon(stream, through, now);
  pending.squelchers.clear();
  pending.tries = 0;
  pending.holdoff_end = pending.due_at = now;
}

void Nacks::expire(Time now) {
  for (auto& [stream, pending] : pending_) {
    if (pending.squelchers.empty()) continue;
    if (now - pending.squelched_at < squelch_patience &&
        pending.squelchers.size() < context_.neighborhood.view(now).neighbor_count()) {
      continue;
    }
    abandon(stream, pending.squelched_through, pending, now);
  }
}

Time Nacks::deadline() const {
  Time earliest = never;
  for (const auto& [stream, pending] : pending_) earliest = std::min(earliest, pending.due_at);
  return std::max(earliest, budget_.ready_at());
}

std::vector<wire::SequenceRange> Nacks::wanted_ranges(StreamId stream, const Pending& pending,
                                                      Time now) const {
  const Ledger& ledger = *context_.inbox.ledger(stream);
  // A row that is held may wait for a packet that will never come.
  const bool counts_on_rows =
      pending.tries % 4 != 3 && pending.urgency.budget >= tuning::ordinary_budget;
  std::vector<wire::SequenceRange> ranges;
  std::size_t count = 0;
  for (const auto& hole :
       ledger.missing(ledger.sent_before(now - tempo_.holdoff(pending.urgency)))) {
    for (Sequence seq = hole.first; seq <= hole.last; ++seq) {
      if (count++ == max_wanted) return ranges;
      if (counts_on_rows && equations_.has_row_for({stream, seq})) continue;
      if (ranges.empty() || ranges.back().last + 1 != seq) ranges.push_back({seq, seq});
      ranges.back().last = seq;
    }
  }
  return ranges;
}

/// At first the best link to a likely holder. After tries in vain, in turns: any neighbour, or all
/// of them if little is wanted; and any known holder, however poor its link.
std::optional<ShortId> Nacks::choose_addressee(const wire::Nack& nack, const Pending& pending,
                                               Time now) {
  const TwoHopView& view = context_.neighborhood.view(now);
  const auto source = view.find(owner_of(nack.stream));
  const bool source_is_near =
      source && *source < view.neighbor_count() && view.quality_out(*source) > tuning::good_link;
  const bool at_random = pending.tries >= tuning::addressed_tries * (source_is_near ? 3 : 1);
  const bool holders_first = !at_random || pending.tries % 2 == 0;
  if (!holders_first && view.neighbor_count() > 1 && length_of(nack.ranges) <= max_wanted_of_all) {
    return context_.self;
  }
  std::optional<ShortId> best;
  double best_score = -2;
  for (TwoHopView::Index neighbor = 0; neighbor < view.neighbor_count(); ++neighbor) {
    const ShortId id = view.id(neighbor);
    // The source has everything, and it codes best when all of its neighbours ask it.
    const double holds = id == owner_of(nack.stream)     ? 2
                         : id == pending.supplier        ? supplier_holds
                         : contains(pending.holders, id) ? 1
                                                         : 0;
    const double link = view.quality_out(neighbor) * view.quality_in(neighbor);
    double score = at_random ? context_.random.unit() + (holders_first && holds > 0 ? 1 : 0)
                             : link * std::max(holds, unknown_holds);
    // A fellow may have been mended since, so after many tries it is asked like any other.
    if (contains(pending.fellows, id) && pending.tries < tuning::patient_tries)
      score *= id == pending.supplier ? 0.1 : 0.01;
    if (contains(pending.squelchers, id)) score = -1;
    if (score > best_score) std::tie(best, best_score) = std::pair(id, score);
  }
  return best;
}

std::size_t Nacks::write(wire::Body& body, std::size_t room, bool forced, Time now) {
  std::erase_if(pending_, [&](const auto& entry) {
    const Ledger* ledger = context_.inbox.ledger(entry.first);
    return ledger == nullptr || ledger->is_complete();
  });
  std::size_t used = 0;
  for (auto& [stream, pending] : pending_) {
    if (pending.holdoff_end > now) continue;
    wire::Nack nack{.horizon = now - context_.inbox.wanted_since(stream, now),
                    .stream = stream,
                    .ranges = wanted_ranges(stream, pending, now)};
    const auto addressee =
        nack.ranges.empty() ? std::nullopt : choose_addressee(nack, pending, now);
    if (!addressee) {
      if (nack.ranges.empty() && pending.tries < tuning::addressed_tries) ++pending.tries;
      plan(stream, pending,
           now + (nack.ranges.empty() ? tempo_.holdoff(pending.urgency) + Duration{1000}
                                      : hello_interval / 2));
      continue;
    }
    nack.addressee = *addressee;
    const std::size_t size = wire::size_bound(nack);
    if (used + size > room && !(forced && used == 0 && pending.due_at <= now)) continue;
    used += size;
    body.priority = std::min(body.priority, pending.urgency.priority());
    plan_retry(nack, pending, now);
    body.nacks.push_back(std::move(nack));
  }
  if (forced && used > 0) budget_.take(now);
  return used;
}

}  // namespace rldp::reliable
