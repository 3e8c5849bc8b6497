#include "protocol/reliable/replies.hpp"

#include <algorithm>

namespace rldp::reliable {
namespace {

constexpr std::size_t max_replies = 256;
constexpr std::size_t max_ranges_told = 32;
/// How long a reply waits for a frame to ride on.
constexpr Duration reply_wait = std::chrono::milliseconds(20);
/// An asker that is further behind asks again.
constexpr std::size_t max_packets_looked_at = 1024;
/// Two nodes' ideas of an age differ by the time in transit. A packet near the asker's horizon is
/// sent, for the asker to judge.
constexpr Duration horizon_margin = std::chrono::milliseconds(500);

}  // namespace

Replies::Reply* Replies::open(StreamId stream, Time due) {
  if (replies_.size() == max_replies && !replies_.contains(stream)) return nullptr;
  due_ = replies_.empty() ? due : std::min(due_, due);
  return &replies_[stream];
}

Stamp Replies::lost_through(const wire::Nack& nack, const PacketStore::Window& window,
                            Sequence first_given, SequenceSet& perished, Time now) const {
  // What is gone for us may yet be fetched for the asker, unless it is too old for either.
  const Time too_old = now - nack.horizon - horizon_margin;
  const Ledger* ledger = context_.inbox.ledger(nack.stream);
  const Sequence settled = ledger == nullptr ? wire::max_sequence : ledger->settled();
  Stamp lost;
  for (const Stamp& stamp : window.history.stamps()) {
    if (stamp.seq <= settled && stamp.born < std::max(too_old, now - store_.retention()))
      lost = stamp;
  }
  auto old = window.packets.lower_bound(nack.ranges.front().first);
  for (std::size_t left = max_packets_looked_at;
       old != window.packets.end() && old->second.born < too_old; ++old) {
    const auto& [seq, packet] = *old;
    if (!store_.is_alive(packet, now) || packet.is_left_to_stores()) perished.insert(seq);
    if (const auto run = PacketStore::expired_run_before(seq, packet, now)) perished.insert(*run);
    if (seq > lost.seq) lost = {seq, packet.born};
    if (--left == 0) break;
  }
  if (first_given != 0 && lost.seq >= first_given) lost = {};

  // Nor will we have what we dropped or gave up, but packets that we hold may lie among those.
  Stamp gone = context_.inbox.last_lost(nack.stream);
  if (window.dropped.seq > gone.seq) gone = window.dropped;
  const auto held = window.packets.lower_bound(
      first_given != 0 ? first_given : std::max(lost.seq, nack.ranges.back().last) + 1);
  if (held != window.packets.end() && held->first <= gone.seq)
    gone = {held->first - 1, held->second.born};
  gone.seq = std::min(gone.seq, settled);
  return gone.seq > lost.seq ? gone : lost;
}

bool Replies::is_older(ShortId neighbor) const {
  const auto found = context_.neighborhood.table().find(neighbor);
  return found != context_.neighborhood.table().end() && found->second.is_older();
}

bool Replies::fetch_for(const wire::Nack& nack, ShortId asker, bool gives_any, Time now) {
  const ShortId source = owner_of(nack.stream);
  if (!ways_.can_fetch_for(source, asker)) return false;
  if (!ways_.wants_any(source, asker) &&
      (!context_.inbox.has_audiences(nack.stream) || (gives_any && !is_older(asker)))) {
    return false;
  }
  const PacketStore::Window* window = store_.window(nack.stream);
  const PacketStore::Window nothing;
  const auto& [packets, perished] = window != nullptr ? std::tie(window->packets, window->perished)
                                                      : std::tie(nothing.packets, nothing.perished);
  bool fetches = false;
  for (const wire::SequenceRange& range : nack.ranges) {
    // The marks of a packet that we hold tell the asker what to ask for next.
    if (packets.contains(range.last) || perished.contains(range.last)) continue;
    const auto above = packets.upper_bound(range.last);
    const Sequence held = above == packets.begin() ? 0 : std::prev(above)->first;
    context_.inbox.add_errands(nack.stream, {std::max(range.first, held + 1), range.last},
                               now - std::min(nack.horizon, 2 * store_.retention()), now);
    fetches = true;
  }
  return fetches;
}

// A range's last packet goes whomever it is for, since its marks settle those before it.
std::vector<Sequence> Replies::answer(const wire::Nack& nack, ShortId asker, std::size_t most,
                                      Time now) {
  const PacketStore::Window* window = store_.window(nack.stream);
  if (window == nullptr) return {};
  const Time too_old = now - nack.horizon - horizon_margin;
  SequenceSet perished;
  std::vector<Sequence> wanted;
  const auto is_for_asker = [&](const wire::Marks& marks) {
    return !wire::is_pruned(marks) || is_older(asker) ||
           ways_.is_wanted_by(owner_of(nack.stream), asker, marks);
  };
  for (const wire::SequenceRange& range : nack.ranges) {
    for (auto entry = window->packets.lower_bound(range.first);
         entry != window->packets.end() && entry->first <= range.last && most > 0;
         ++entry, --most) {
      const auto& [seq, held] = *entry;
      if (!store_.is_alive(held, now)) {
        perished.insert(seq);
      } else if (held.born >= too_old &&
                 (seq == range.last || is_for_asker(held.options.marks()))) {
        wanted.push_back(seq);
        store_.keep_message_of({nack.stream, seq}, held, now);
      }
    }
  }
  if (nack.addressee == context_.self)
    reply(nack, *window, std::move(perished), wanted.empty() ? 0 : wanted[0], now);
  return wanted;
}

void Replies::reply(const wire::Nack& nack, const PacketStore::Window& window, SequenceSet perished,
                    Sequence first_given, Time now) {
  const Sequence first = nack.ranges.front().first;
  // Whole runs, so that one reply ends a long absence.
  for (const auto& run : window.perished.overlap({first, wire::max_sequence})) {
    if (run.first <= nack.ranges.back().last || first <= window.history.newest().seq)
      perished.insert(run);
  }

  Stamp lost = lost_through(nack, window, first_given, perished, now);
  if (lost.seq >= first) {
    for (const auto& run : window.perished.overlap({first, lost.seq})) perished.insert(run);
  }
  // An asker that heard of the loss before it heard of all that perished would report those too.
  if (perished.runs() > max_ranges_told) lost = {};
  if (perished.runs() == 0 && lost.seq < first) return;
  Reply* reply = open(nack.stream, now + reply_wait);
  if (reply == nullptr) return;
  for (const auto& run : perished.overlap({1, wire::max_sequence})) {
    if (reply->perished.runs() < max_ranges_told) reply->perished.insert(run);
  }
  if (lost.seq < first) return;
  reply->asked_from = std::min(reply->asked_from, first);
  if (reply->squelch.seq == 0 || lost.seq < reply->squelch.seq) reply->squelch = lost;
}

std::size_t Replies::write(wire::Body& body, std::size_t room, Time now) {
  const bool is_first = body.rows.empty() && body.nacks.empty() && !body.hello;
  std::size_t used = 0;
  while (!replies_.empty()) {
    const auto& [stream, reply] = *replies_.begin();
    const wire::Perished perished{stream, reply.perished.overlap({1, wire::max_sequence})};
    std::vector<wire::Advert> adverts;
    if (const PacketStore::Window* window = store_.window(stream)) {
      // These come first, or the asker would take the packets of other audiences for lost.
      if (reply.squelch.seq != 0 && window->marked.seq != 0)
        adverts.push_back({{stream, window->marked.seq}, now - window->marked.born, window->marks});
      const auto next = window->packets.upper_bound(reply.squelch.seq);
      if (reply.squelch.seq != 0 && next != window->packets.end()) {
        wire::Advert first{
            {stream, next->first}, now - next->second.born, next->second.options.marks()};
        if (!first.marks.empty()) adverts.push_back(std::move(first));
      }
      for (const Stamp& stamp : window->history.stamps()) {
        if (stamp.seq >= reply.asked_from && stamp.seq < reply.squelch.seq)
          adverts.push_back({{stream, stamp.seq}, now - stamp.born});
      }
    }
    // An outdated asker knows no squelch, and draws its own conclusion from the advert.
    if (reply.squelch.seq != 0)
      adverts.push_back({{stream, reply.squelch.seq}, now - reply.squelch.born});
    std::size_t size = perished.ranges.empty() ? 0 : wire::size_bound(perished);
    for (const wire::Advert& advert : adverts) size += wire::size_bound(advert);
    if (!adverts.empty()) size += wire::size_bound(adverts.back());
    const auto source = adverts.empty() ? std::nullopt : context_.inbox.source_of(stream);
    if (source) size += wire::size_bound(*source);
    if (used + size > room && !(is_first && used == 0)) break;

    used += size;
    if (!perished.ranges.empty()) body.perished.push_back(perished);
    if (!adverts.empty()) body.squelches.push_back(adverts.back());
    if (source) body.sources.push_back(*source);
    body.adverts.insert(body.adverts.end(), adverts.begin(), adverts.end());
    replies_.erase(replies_.begin());
  }
  return used;
}

}  // namespace rldp::reliable
