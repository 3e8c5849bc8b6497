#include "protocol/reliable/requests.hpp"

#include <algorithm>
#include <cmath>
#include <tuple>
#include <utility>

#include "protocol/reliable/tuning.hpp"

namespace rldp::reliable {
namespace {

/// Past this, only streams of which something has come are asked for.
constexpr std::size_t max_pending_on_hearsay = 256;
constexpr Duration options_memory = std::chrono::seconds(2);
constexpr std::size_t max_givers = 32;
/// Half of the decoder's columns, since rows for others bring in more.
constexpr std::size_t max_wanted = Decoder::max_columns / 2;
/// A neighbour that has not shown the packet may have it all the same.
constexpr float unknown_chance = 0.4F;
/// One that has asked for it may have been mended since.
constexpr float asker_chance = 0.02F;
/// Only one that has squelched has none.
constexpr float least_chance = 1e-6F;
/// The wait before the next try doubles after this many that should have brought an answer.
constexpr double tries_a_doubling = 3;
constexpr Duration slowest_retry = std::chrono::seconds(2);
/// The time that other neighbours get to mend what one has squelched.
constexpr Duration squelch_patience = std::chrono::milliseconds(1500);
/// Frames that only ask leave this many times their own length between them.
constexpr int request_spacing = 4;

double round_trip_quality(const TwoHopView& view, TwoHopView::Index neighbor) {
  return view.quality_out(neighbor) * view.quality_in(neighbor);
}

}  // namespace

float Requests::Pending::chance_of(ShortId neighbor) const {
  const auto giver = std::ranges::find(givers, neighbor, &std::pair<ShortId, float>::first);
  return giver == givers.end() ? unknown_chance : giver->second;
}

void Requests::Pending::set_chance(ShortId neighbor, float chance) {
  const auto giver = std::ranges::find(givers, neighbor, &std::pair<ShortId, float>::first);
  if (giver != givers.end()) {
    giver->second = chance;
    return;
  }
  if (givers.size() == max_givers) givers.erase(givers.begin());
  givers.emplace_back(neighbor, chance);
}

// The wait is drawn, so that one neighbour's answer can spare the others their requests.
void Requests::plan(Pending& pending, Time earliest) {
  const Duration wait =
      std::min(pending.budget / 10,
               times(price_.frame_time(pending.packet_bytes),
                     tuning::ask_wait_frames * (1 + price_.of(pending.traffic_class)))) +
      price_.coding_time(pending.traffic_class, pending.budget, pending.asked_count) * 2;
  pending.rides_from = earliest + wait / 2;
  pending.due_at = pending.rides_from + context_.random.up_to(wait);
}

void Requests::plan_retry(const wire::Nack& nack, Pending& pending, Time now) {
  const TwoHopView& view = context_.neighborhood.view(now);
  const double quality = round_trip_quality(view, *view.find(nack.addressee));
  const float chance = pending.chance_of(nack.addressee);
  pending.set_chance(nack.addressee, chance * static_cast<float>(1 - 0.7 * quality));
  // The likeliest giver is hopeless, so all get another turn.
  for (auto& [neighbor, other] : pending.givers) {
    if (chance < least_chance && other > 0) other = asker_chance;
  }
  pending.in_vain += quality * std::max(chance, unknown_chance);
  ++pending.tries;
  pending.asked_count = length_of(nack.ranges);
  pending.asked_through = nack.ranges.back().last;
  const Duration answer =
      context_.neighborhood.timing_of(nack.addressee).round_trip() + price_.request_time() +
      context_.neighborhood.table().at(nack.addressee).repair_delay(lane_of(nack.stream)) +
      price_.turnaround(pending.traffic_class, pending.packet_bytes) +
      price_.coding_time(pending.traffic_class, pending.budget, pending.asked_count) +
      std::min(pending.budget / 8,
               times(price_.frame_time(pending.packet_bytes),
                     quality * static_cast<double>(pending.asked_count - 1) / 8));
  const double slowdown =
      std::exp2(std::min(20.0, std::max(0.0, pending.in_vain / tries_a_doubling - 1)));
  plan(pending, now + std::min(slowest_retry, times(answer, slowdown)));
}

// A packet that is missing may be like any of those around it, so the most hurried counts.
MessageOptions Requests::note_options(StreamId stream, const MessageOptions* options, Time now) {
  const auto urgency = [](const MessageOptions& each) {
    return std::pair(each.priority, each.lifetime.value_or(max_lifetime));
  };
  Usual& usual = usual_.at(static_cast<std::uint32_t>(stream) % usual_.size());
  if (options != nullptr && (usual.stream != stream || now - usual.seen > options_memory ||
                             urgency(*options) <= urgency(usual.options))) {
    usual = {stream, *options, now};
  }
  return usual.stream == stream ? usual.options : MessageOptions{};
}

void Requests::update(PacketId id, const MessageOptions* options, ShortId shown_by, bool arrived,
                      Time now) {
  const MessageOptions known = note_options(id.stream, options, now);
  const Ledger* ledger = context_.inbox.ledger(id.stream);
  if (ledger == nullptr || !ledger->lacks_any()) {
    pending_.erase(id.stream);
    return;
  }
  if (pending_.size() >= max_pending_on_hearsay && !ledger->has_any() &&
      !pending_.contains(id.stream))
    return;
  const wire::TrafficClass traffic_class = wire::traffic_class(known.priority, lane_of(id.stream));
  const Duration budget = price_.budget(traffic_class, known.lifetime.value_or(max_lifetime));
  const auto [entry, is_new] = pending_.try_emplace(id.stream);
  Pending& pending = entry->second;
  const bool is_answer = arrived && id.seq <= pending.asked_through;
  const bool has_moved_on =
      std::exchange(pending.settled, ledger->lacks_none_through()) != ledger->lacks_none_through();
  pending.reordering = std::min(budget / 2, context_.neighborhood.timing_of(shown_by).reordering());
  pending.overdue_through = pending.overdue.follow(ledger->newest(), pending.reordering, now);
  if (is_new || budget < pending.budget) {
    pending.traffic_class = traffic_class;
    pending.budget = budget;
    pending.packet_bytes = lane_of(id.stream) == Lane::pieces ? wire::piece_bytes : 200;
    plan(pending, now + pending.reordering);
  }
  if (has_moved_on) {
    if (pending.settled >= pending.squelched_through.seq) pending.squelched_at = never;
    for (auto& [neighbor, chance] : pending.givers) {
      if (chance > 0 || pending.squelched_at == never)
        chance = std::clamp(2 * chance, asker_chance / 2, std::max(chance, unknown_chance));
    }
  }
  if (is_answer || has_moved_on) {
    if (pending.in_vain > tries_a_doubling) plan(pending, now);
    pending.in_vain = 0;
    pending.tries = 0;
  }
  // Whoever shows a later packet may lack this one too, if it has been asked in vain.
  const bool is_squelcher = pending.chance_of(shown_by) == 0;
  const bool has_what_we_lack =
      is_answer || (!arrived && (ledger->awaits(id.seq) || ledger->is_errand(id.seq)));
  if (!is_squelcher && id.seq >= ledger->lacks_none_through() &&
      (has_what_we_lack || pending.tries == 0))
    pending.set_chance(shown_by, 1);
}

void Requests::overhear(const wire::Nack& nack, ShortId asker, Time now) {
  if (nack.addressee == context_.self) {
    const PacketId first{nack.stream, nack.ranges[0].first};
    if (context_.inbox.await_for_neighbor(first, now - nack.horizon, now)) {
      update(first, nullptr, context_.self, false, now);
      if (const auto widened = pending_.find(nack.stream); widened != pending_.end())
        widened->second.widened_at = now;
    }
  }
  const auto found = pending_.find(nack.stream);
  const Ledger* ledger = context_.inbox.ledger(nack.stream);
  if (found == pending_.end() || ledger == nullptr) return;
  const Sequence oldest_hole = ledger->lacks_none_through() + 1;
  const auto range =
      std::ranges::lower_bound(nack.ranges, oldest_hole, {}, &wire::SequenceRange::last);
  if (range != nack.ranges.end() && range->first <= oldest_hole)
    found->second.set_chance(asker, std::min(found->second.chance_of(asker), asker_chance));
}

void Requests::handle_squelch(const wire::Advert& squelch, ShortId from, Time now) {
  const StreamId stream = squelch.id.stream;
  const Stamp through{squelch.id.seq, now - squelch.age};
  const auto found = pending_.find(stream);
  const Ledger* ledger = context_.inbox.ledger(stream);
  if (found == pending_.end() || ledger == nullptr || through.seq <= ledger->lacks_none_through())
    return;
  Pending& pending = found->second;
  // What is too old to be wanted, or to be held by anyone, is not worth asking others for.
  if (through.born < context_.inbox.wanted_since(stream, now) ||
      squelch.age > context_.catch_up + tuning::fetch_time / 2) {
    return abandon(stream, through, pending, now);
  }
  // It may answer an earlier request, which wanted nothing so old.
  if (now - pending.widened_at < squelch_patience) return;
  if (pending.squelched_at == never || through.seq < pending.squelched_through.seq)
    pending.squelched_through = through;
  pending.squelched_at = std::min(pending.squelched_at, now);
  pending.set_chance(from, 0);
  const TwoHopView& view = context_.neighborhood.view(now);
  for (TwoHopView::Index neighbor = 0; neighbor < view.neighbor_count(); ++neighbor) {
    if (pending.chance_of(view.id(neighbor)) > asker_chance) return;
  }
  abandon(stream, pending.squelched_through, pending, now);
}

void Requests::abandon(StreamId stream, Stamp through, Pending& pending, Time now) {
  context_.inbox.abandon(stream, through, now);
  for (auto& [neighbor, chance] : pending.givers) chance = chance == 0 ? 1 : chance;
  pending.squelched_at = never;
  pending.in_vain = 0;
  pending.tries = 0;
  plan(pending, now);
}

void Requests::expire(Time now) {
  for (auto& [stream, pending] : pending_) {
    if (pending.squelched_at < now - squelch_patience)
      abandon(stream, pending.squelched_through, pending, now);
  }
}

Time Requests::deadline() const {
  Time earliest = never;
  for (const auto& [stream, pending] : pending_) {
    earliest = std::min(
        earliest,
        pending.asked_count >= max_wanted / 2
            ? pending.due_at
            : std::max(pending.due_at, price_.next_frame(pending.traffic_class, pending.budget)));
  }
  return std::max(earliest, next_own_frame_);
}

std::vector<wire::SequenceRange> Requests::wanted_ranges(StreamId stream,
                                                         const Pending& pending) const {
  const Ledger& ledger = *context_.inbox.ledger(stream);
  // A row that is held may wait for a packet that will never come.
  const bool counts_on_rows = pending.tries < 2 && lane_of(stream) == Lane::pieces;
  std::vector<wire::SequenceRange> ranges;
  std::size_t count = 0;
  for (const auto& hole : ledger.lacking()) {
    for (Sequence seq = hole.first; seq <= hole.last; ++seq) {
      if (seq > pending.overdue_through && !ledger.is_errand(seq)) return ranges;
      if (count++ == max_wanted) {
        // The marks of a hole's last packet may show that the rest are for others.
        if (context_.inbox.has_audiences(stream) && hole.last > seq)
          ranges.push_back({hole.last, hole.last});
        return ranges;
      }
      if (counts_on_rows && equations_.has_row_for({stream, seq})) continue;
      if (ranges.empty() || ranges.back().last + 1 != seq) ranges.push_back({seq, seq});
      ranges.back().last = seq;
    }
  }
  return ranges;
}

// The source has everything, and it codes best when all of its neighbours ask it. A parent can
// fetch what it lacks.
std::optional<ShortId> Requests::choose_addressee(StreamId stream, const Pending& pending,
                                                  Time now) const {
  const TwoHopView& view = context_.neighborhood.view(now);
  const auto parent =
      context_.inbox.has_audiences(stream) ? ways_.parent(owner_of(stream)) : std::nullopt;
  std::optional<ShortId> best;
  double best_score = -1;
  for (TwoHopView::Index neighbor = 0; neighbor < view.neighbor_count(); ++neighbor) {
    const ShortId id = view.id(neighbor);
    const double score = round_trip_quality(view, neighbor) * pending.chance_of(id) *
                         (id == owner_of(stream) || id == parent ? 1 / unknown_chance + 1 : 1);
    if (score > best_score) std::tie(best, best_score) = std::pair(id, score);
  }
  return best;
}

std::size_t Requests::write(wire::Body& body, std::size_t room, Time now) {
  const bool is_own_frame = body.rows.empty() && body.nacks.empty() && body.adverts.empty() &&
                            !body.hello && !wire::has_way_items(body);
  std::size_t used = 0;
  for (auto entry = pending_.begin(); entry != pending_.end();) {
    auto& [stream, pending] = *entry;
    const Ledger* ledger = context_.inbox.ledger(stream);
    if (ledger == nullptr || !ledger->lacks_any()) {
      entry = pending_.erase(entry);
      continue;
    }
    ++entry;
    if (pending.rides_from > now) continue;
    pending.overdue_through = pending.overdue.follow(ledger->newest(), pending.reordering, now);
    wire::Nack nack{.horizon = now - context_.inbox.wanted_since(stream, now),
                    .stream = stream,
                    .ranges = wanted_ranges(stream, pending)};
    const auto addressee = choose_addressee(stream, pending, now);
    if (!addressee || nack.ranges.empty()) {
      ++pending.tries;
      plan(pending,
           now + (addressee ? price_.turnaround(pending.traffic_class, pending.packet_bytes)
                            : hello_interval / 2));
      continue;
    }
    nack.addressee = *addressee;
    const std::size_t size = wire::size_bound(nack);
    if (used + size > room && !(is_own_frame && used == 0 && pending.due_at <= now)) continue;
    used += size;
    body.priority = std::min(body.priority, wire::priority_of_class(pending.traffic_class));
    plan_retry(nack, pending, now);
    body.nacks.push_back(std::move(nack));
  }
  if (is_own_frame && used > 0) next_own_frame_ = now + request_spacing * price_.frame_time(used);
  return used;
}

}  // namespace rldp::reliable
