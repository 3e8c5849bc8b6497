#include "lib/reliable/repairs.hpp"

#include <algorithm>

#include "lib/base/lists.hpp"

namespace rldp::reliable {
namespace {

constexpr std::size_t max_asks = 512;
constexpr std::size_t max_asks_each = 128;
constexpr std::size_t max_packets_an_ask = 256;
constexpr std::size_t max_refusals = 256;
/// An asker that still needs a packet has asked again by then.
constexpr Duration ask_lifetime = std::chrono::seconds(3);
/// Two nodes' ideas of an age differ by the time in transit. A packet near the asker's horizon is
/// sent, for the asker to judge.
constexpr Duration horizon_margin = std::chrono::milliseconds(500);
constexpr std::size_t max_repair_members = 24;
static_assert(max_repair_members <= wire::max_row_members);

/// Mixing in a packet this much longer costs less than a frame of its own.
std::size_t with_padding(std::size_t length) {
  return length + length / 4 + 64;
}

/// The newest packet, from `first` on, that is too old for an asker. It settles all before it.
Stamp newest_before(Time too_old, const Store::Shelf& shelf, Sequence first) {
  Stamp newest = shelf.gone.born < too_old ? shelf.gone : Stamp{};
  for (auto held = shelf.packets.lower_bound(std::max(first, newest.seq));
       held != shelf.packets.end() && held->second.born < too_old; ++held) {
    newest = {held->first, held->second.born};
  }
  return newest;
}

}  // namespace

void Repairs::handle(const wire::Want& want, ShortId asker, Time now) {
  const Duration gather = lane_of(want.stream) == Lane::pieces
                              ? tuning::piece_round
                              : load_.scaled(tuning::gather_per_load);
  const bool to_all = want.addressee == asker;
  const Duration spread = to_all ? context_.random.up_to(tuning::answer_spread + gather) : gather;
  Ask ask{.asker = asker, .stream = want.stream, .due = now + spread, .heard = now};
  std::erase_if(asks_, [&](const Ask& earlier) {
    const bool replaced = earlier.asker == asker && earlier.stream == want.stream;
    if (replaced) ask.due = std::min(ask.due, earlier.due);
    return replaced;
  });
  const Store::Shelf* shelf = store_.shelf(want.stream);
  if (!(to_all || want.addressee == context_.self) || want.ranges.empty() || shelf == nullptr)
    return;

  const Time too_old = now - want.horizon - horizon_margin;
  const Stamp refused = newest_before(too_old, *shelf, want.ranges.front().first);
  if (!to_all && refused.seq >= want.ranges.front().first) refuse(want.stream, refused, now);
  std::size_t looked_at = 0;
  for (const wire::SequenceRange& range : want.ranges) {
    for (auto held = shelf->packets.lower_bound(range.first);
         held != shelf->packets.end() && held->first <= range.last &&
         looked_at < max_packets_an_ask;
         ++held, ++looked_at) {
      if (held->second.born >= too_old) ask.wanted.push_back(held->first);
    }
  }
  if (ask.wanted.empty()) return;
  const auto of_asker = std::count_if(asks_.begin(), asks_.end(),
                                      [&](const Ask& other) { return other.asker == asker; });
  if (asks_.size() == max_asks || static_cast<std::size_t>(of_asker) == max_asks_each) {
    ++context_.stats.dropped_over_limit;
    return;
  }
  if (ask.wanted.size() >= tuning::bulk_packets) {
    ask.due = std::min(ask.due, now + tuning::bulk_round);
  }
  std::reverse(ask.wanted.begin(), ask.wanted.end());
  asks_.push_back(std::move(ask));
}

void Repairs::refuse(StreamId stream, const Stamp& stamp, Time now) {
  if (refusals_.size() == max_refusals) return;
  Stamp& refusal = refusals_[stream];
  if (refusal.seq == 0 || stamp.seq < refusal.seq) refusal = stamp;
  refusals_due_ = std::min(refusals_due_, now + load_.scaled(tuning::gather_per_load));
}

void Repairs::overhear(PacketId id, ShortId sender, Time now) {
  if (asks_.empty()) return;
  const TwoHopView& view = context_.neighborhood.view(now);
  const auto index = view.find(sender);
  if (!index) return;
  std::erase_if(asks_, [&](Ask& ask) {
    if (ask.stream != id.stream) return false;
    const auto hearers = view.hearers(*index);
    if (std::any_of(hearers.begin(), hearers.end(), [&](const auto& hearer) {
          return view.id(hearer.node) == ask.asker && hearer.quality > tuning::good_link;
        })) {
      std::erase(ask.wanted, id.seq);
    }
    return ask.wanted.empty();
  });
}

Time Repairs::deadline() const {
  Time earliest = refusals_due_;
  for (const Ask& ask : asks_) earliest = std::min(earliest, ask.due);
  return earliest;
}

void Repairs::serve(Packets& chosen, std::size_t length, std::size_t limit,
                    const std::function<bool(const Ask&)>& eligible) {
  wire::NodeList served;
  for (Ask& ask : asks_) {
    if (contains(served, ask.asker) || !eligible(ask)) continue;
    auto seq = std::find_if(ask.wanted.begin(), ask.wanted.end(), [&](Sequence wanted) {
      return contains(chosen, PacketId{ask.stream, wanted});
    });
    if (seq == ask.wanted.end()) {
      seq = std::prev(ask.wanted.end());
      const Store::Held* held = store_.find({ask.stream, *seq});
      if (held == nullptr || held->bytes.size() > length || chosen.size() >= limit) continue;
      chosen.push_back({ask.stream, *seq});
    }
    ask.wanted.erase(seq);
    served.push_back(ask.asker);
  }
  std::erase_if(asks_, [](const Ask& ask) { return ask.wanted.empty(); });
}

Repairs::Packets Repairs::take(std::size_t room, Time now) {
  std::erase_if(asks_, [&](Ask& ask) {
    while (!ask.wanted.empty() && store_.find({ask.stream, ask.wanted.back()}) == nullptr) {
      ask.wanted.pop_back();
    }
    return ask.wanted.empty() || now - ask.heard > ask_lifetime;
  });
  if (asks_.empty()) return {};
  // Messages go before pieces, and otherwise the longest due.
  const auto rank = [&](const Ask& ask) {
    return std::tuple(ask.due > now, lane_of(ask.stream), ask.due);
  };
  const auto first = std::min_element(
      asks_.begin(), asks_.end(), [&](const Ask& a, const Ask& b) { return rank(a) < rank(b); });
  std::rotate(asks_.begin(), first, first + 1);
  const std::size_t length = store_.find({asks_[0].stream, asks_[0].wanted.back()})->bytes.size();
  if (length > room) return {};
  // It goes to the back of those that are due, so that no asker keeps the others waiting.
  asks_[0].due = std::max(asks_[0].due, now);
  Packets chosen;
  serve(chosen, std::min(with_padding(length), room), max_repair_members,
        [](const Ask&) { return true; });
  return chosen;
}

Repairs::Packets Repairs::take_riders(PacketId carried, std::size_t length, std::size_t room,
                                      const std::function<bool(ShortId)>& can_decode) {
  Packets chosen{carried};
  serve(chosen, std::min(with_padding(length), room), 1 + tuning::max_riders,
        [&](const Ask& ask) { return ask.stream != carried.stream && can_decode(ask.asker); });
  return chosen;
}

std::size_t Repairs::write_refusals(wire::Body& body, std::size_t room, Time now) {
  std::size_t used = 0;
  while (!refusals_.empty()) {
    const auto& [stream, stamp] = *refusals_.begin();
    const wire::Mention mention{{stream, stamp.seq}, now - stamp.born};
    if (used + wire::size_bound(mention) > room) return used;
    used += wire::size_bound(mention);
    body.mentions.push_back(mention);
    refusals_.erase(refusals_.begin());
  }
  refusals_due_ = never;
  return used;
}

}  // namespace rldp::reliable
