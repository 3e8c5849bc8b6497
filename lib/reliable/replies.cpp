#include "lib/reliable/replies.hpp"

#include <algorithm>

namespace rldp::reliable {
namespace {

constexpr std::size_t max_replies = 256;
constexpr std::size_t max_ranges_told = 32;
/// Two nodes' ideas of an age differ by the time in transit. A packet near the asker's horizon is
/// sent, for the asker to judge.
constexpr Duration horizon_margin = std::chrono::milliseconds(500);

}  // namespace

Replies::Reply* Replies::open(StreamId stream, Time due) {
  if (replies_.size() == max_replies && !replies_.contains(stream)) return nullptr;
  due_ = replies_.empty() ? due : std::min(due_, due);
  return &replies_[stream];
}

void Replies::answer(const wire::Nack& nack, const Store::Window& window, SequenceSet perished,
                     Sequence first_given, Time due, Time now) {
  const Sequence first = nack.ranges.front().first;
  // Whole runs, so that one reply ends a long absence.
  for (const auto& run : window.perished.overlap({first, wire::max_sequence})) {
    if (run.first <= nack.ranges.back().last || first <= window.history.newest().seq)
      perished.insert(run);
  }

  // What is gone for us may yet be fetched for the asker, unless it is too old for either.
  const Time too_old = now - nack.horizon - horizon_margin;
  Stamp lost;
  for (const Stamp& stamp : window.history.stamps()) {
    if (stamp.born < std::max(too_old, now - store_.retention())) lost = stamp;
  }
  for (auto held = window.packets.lower_bound(std::max(first, lost.seq));
       held != window.packets.end() && held->second.born < too_old; ++held) {
    lost = {held->first, held->second.born};
  }
  if (first_given != 0 && lost.seq >= first_given) lost = {};

  if (perished.runs() == 0 && lost.seq < first) return;
  Reply* reply = open(nack.stream, due);
  if (reply == nullptr) return;
  for (const auto& run : perished.overlap({1, wire::max_sequence})) {
    if (reply->perished.runs() < max_ranges_told) reply->perished.insert(run);
  }
  if (lost.seq < first) return;
  reply->asked_from = std::min(reply->asked_from, first);
  squelch(nack.stream, lost, due);
}

void Replies::squelch(StreamId stream, const Stamp& stamp, Time due) {
  Reply* reply = open(stream, due);
  if (reply != nullptr && (reply->squelch.seq == 0 || stamp.seq < reply->squelch.seq))
    reply->squelch = stamp;
}

void Replies::acknowledge(PacketId id, Time now) {
  const Store::Held* held = store_.find(id);
  Reply* reply = held == nullptr ? nullptr : open(id.stream, now);
  if (reply != nullptr) reply->acknowledged = {id.seq, held->born};
}

std::size_t Replies::write(wire::Body& body, std::size_t room, Time now) {
  const bool is_first = body.rows.empty() && body.nacks.empty() && !body.hello;
  std::size_t used = 0;
  while (!replies_.empty()) {
    const auto& [stream, reply] = *replies_.begin();
    const wire::Perished perished{stream, reply.perished.overlap({1, wire::max_sequence})};
    std::vector<wire::Advert> adverts;
    if (const Store::Window* window = store_.window(stream)) {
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
    const wire::Advert acknowledgement{{stream, reply.acknowledged.seq},
                                       now - reply.acknowledged.born};
    if (acknowledgement.id.seq != 0) size += wire::size_bound(acknowledgement);
    if (used + size > room && !(is_first && used == 0)) break;

    used += size;
    if (!perished.ranges.empty()) body.perished.push_back(perished);
    if (!adverts.empty()) body.squelches.push_back(adverts.back());
    if (source) body.sources.push_back(*source);
    body.adverts.insert(body.adverts.end(), adverts.begin(), adverts.end());
    if (acknowledgement.id.seq != 0) body.adverts.push_back(acknowledgement);
    replies_.erase(replies_.begin());
  }
  return used;
}

}  // namespace rldp::reliable
