#include "lib/messages/inbox.hpp"

#include <algorithm>

namespace rldp {
namespace {

/// Each start of a node that sends takes one or two. They do not expire, since a quiet source's
/// next message must not look like the end of a long gap.
constexpr std::size_t max_streams = 8192;
constexpr std::size_t max_waiting_bytes = std::size_t{64} << 20;
/// The end of a long gap releases thousands of events at once, which is no reason to keep the room.
constexpr std::size_t events_kept_room = 256;

std::size_t memory_of(const Message& message) {
  return sizeof(Message) + message.source.size() + message.topic.size() + message.data.size();
}

}  // namespace

void Inbox::await_for(Duration patience) {
  repaired_ = true;
  patience_ = patience;
}

/// Drops a sixteenth of the streams: first those of which nothing ever came, then the stalest.
void Inbox::make_room() {
  std::vector<std::tuple<bool, Time, StreamId>> weakest_first;
  weakest_first.reserve(streams_.size());
  for (const auto& [id, stream] : streams_) {
    weakest_first.emplace_back(stream.ledger.has_any(), stream.last_active, id);
  }
  std::sort(weakest_first.begin(), weakest_first.end());
  weakest_first.resize(max_streams / 16);
  for (const auto& [heard, last_active, id] : weakest_first) {
    give_up_all(id, streams_.at(id));
    streams_.erase(id);
    ++stats_.dropped_over_limit;
  }
}

Inbox::Stream& Inbox::open(StreamId id, Time now) {
  if (streams_.size() == max_streams && !streams_.contains(id)) make_room();
  const auto [entry, is_new] = streams_.try_emplace(id);
  if (is_new) {
    entry->second.node = NodeId{static_cast<std::uint64_t>(owner_of(id)) << 32};
    entry->second.last_active = now;
  }
  return entry->second;
}

bool Inbox::accept(const wire::Packet& packet, Time born, Time now) {
  const PacketId id = packet.id();
  if (owner_of(id.stream) == self_) return false;
  Stream& stream = open(id.stream, now);
  const bool heard_before = stream.ledger.has_any();
  if (heard_before && stream.node != packet.node) {
    ++stats_.dropped_failed_check;
    return false;
  }
  if (stream.ledger.has(id.seq)) return false;

  const bool in_turn = stream.ledger.receive({id.seq, born});
  if (!heard_before && !repaired_) stream.first_heard = id.seq;
  stream.node = packet.node;
  stream.last_active = now;
  if (packet.kind != wire::PacketKind::piece) stream.source = packet.source;
  if (born < started_) {
    skip(stream, id.seq);
    return true;
  }

  if (packet.kind == wire::PacketKind::whole) {
    deliver(stream, std::make_shared<Message>(message_in(packet)), in_turn);
  } else {
    if (packet.kind == wire::PacketKind::manifest && in_turn) stream.waiting[id.seq] = nullptr;
    if (auto message = assembly_.add(packet, now)) {
      const auto owner = streams_.find(Assembly::message_id(packet).stream);
      if (owner != streams_.end()) {
        const bool holds_place = owner->second.waiting.contains(message->seq);
        deliver(owner->second, std::move(message), holds_place);
      }
    }
    if (assembly_.is_over_bounds()) {
      for (const PacketId dropped : assembly_.drop_stalled(long_ago)) give_up_large(dropped);
    }
  }
  give_up(id.stream, stream, stream.ledger.overflow());
  while (waiting_bytes_ > max_waiting_bytes) {
    auto& [fullest_id, fullest] =
        *std::max_element(streams_.begin(), streams_.end(), [](const auto& a, const auto& b) {
          return a.second.waiting_bytes < b.second.waiting_bytes;
        });
    give_up_all(fullest_id, fullest);
  }
  return true;
}

void Inbox::notice(PacketId id, Time born, Time now) {
  if (owner_of(id.stream) == self_) return;
  Stream& stream = open(id.stream, now);
  if (!stream.ledger.notice({id.seq, born}) || id.seq <= stream.ledger.settled()) return;
  if (born < started_) {
    skip(stream, id.seq);
  } else if (born < horizon(now)) {
    give_up(id.stream, stream, id.seq);
  }
}

void Inbox::deliver_own(const std::shared_ptr<const Message>& message) {
  events_.emplace_back(Delivery{message});
  events_.emplace_back(OrderedDelivery{message});
}

void Inbox::deliver(Stream& stream, std::shared_ptr<const Message> message, bool in_turn) {
  ++stats_.messages_delivered;
  events_.emplace_back(Delivery{message});
  if (!in_turn) return;
  if (stream.waiting.empty() && message->seq <= stream.ledger.settled()) {
    events_.emplace_back(OrderedDelivery{std::move(message)});
    return;
  }
  auto& place = stream.waiting[message->seq];
  if (place) return;
  stream.waiting_bytes += memory_of(*message);
  waiting_bytes_ += memory_of(*message);
  place = std::move(message);
  release(stream, stream.ledger.settled());
}

void Inbox::release(Stream& stream, Sequence through) {
  auto next = stream.waiting.begin();
  for (; next != stream.waiting.end() && next->first <= through && next->second; ++next) {
    stream.waiting_bytes -= memory_of(*next->second);
    waiting_bytes_ -= memory_of(*next->second);
    events_.emplace_back(OrderedDelivery{std::move(next->second)});
  }
  stream.waiting.erase(stream.waiting.begin(), next);
}

void Inbox::skip(Stream& stream, Sequence through) {
  stream.ledger.settle(through);
  release(stream, stream.ledger.settled());
}

/// Lost pieces are not reported one by one: their message is, when it stalls.
void Inbox::give_up(StreamId id, Stream& stream, Sequence through) {
  if (through > stream.ledger.settled()) {
    for (const Ledger::Range& lost : stream.ledger.settle(through)) {
      release(stream, lost.first);
      if (lane_of(id) == Lane::messages && lost.last > stream.first_heard) report_gap(stream, lost);
    }
  }
  release(stream, stream.ledger.settled());
}

void Inbox::give_up_large(PacketId id) {
  const auto found = streams_.find(id.stream);
  if (found == streams_.end()) return;
  Stream& stream = found->second;
  const auto place = stream.waiting.find(id.seq);
  if (place == stream.waiting.end() || place->second) return;
  stream.waiting.erase(place);
  report_gap(stream, {id.seq, id.seq});
  release(stream, stream.ledger.settled());
}

void Inbox::give_up_all(StreamId id, Stream& stream) {
  give_up(id, stream, stream.ledger.newest());
  while (!stream.waiting.empty()) {
    give_up_large({id, stream.waiting.begin()->first});
    release(stream, wire::max_sequence);
  }
}

void Inbox::report_gap(const Stream& stream, Ledger::Range range) {
  stats_.messages_given_up += range.last - range.first + 1;
  events_.emplace_back(Gap{stream.node, stream.source, range.first, range.last});
}

void Inbox::expire(Time now) {
  for (auto& [id, stream] : streams_) {
    if (!stream.ledger.is_complete())
      give_up(id, stream, stream.ledger.sent_before(now - patience_));
  }
  for (const PacketId dropped : assembly_.drop_stalled(now - patience_)) give_up_large(dropped);
}

std::optional<Event> Inbox::poll_event() {
  if (events_polled_ < events_.size()) return std::move(events_[events_polled_++]);
  events_polled_ = 0;
  events_.clear();
  if (events_.capacity() > events_kept_room) events_.shrink_to_fit();
  return std::nullopt;
}

const Ledger* Inbox::ledger(StreamId stream) const {
  const auto found = streams_.find(stream);
  return found == streams_.end() ? nullptr : &found->second.ledger;
}

bool Inbox::has(PacketId id) const {
  const Ledger* known = ledger(id.stream);
  return owner_of(id.stream) == self_ || (known != nullptr && known->has(id.seq));
}

std::string Inbox::source_name(StreamId stream) const {
  const auto found = streams_.find(stream_of(owner_of(stream), Lane::messages));
  return found == streams_.end() ? "" : found->second.source;
}

}  // namespace rldp
