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

/// Time for a NACK or two and their answers.
constexpr Duration answer_time = std::chrono::milliseconds(1200);
/// A stream that was this quiet before another node's packet was made has ended.
constexpr Duration dead_silence = std::chrono::seconds(5);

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

bool Inbox::hand_over(StreamId id, NodeId node, Time born, Time now) {
  const auto found = streams_.find(id);
  if (found == streams_.end()) return false;
  Stream& stream = found->second;
  if (!stream.ledger.has_any() || stream.node == node || born - stream.last_active < dead_silence)
    return false;
  now_ = now;
  give_up_all(id, stream);
  streams_.erase(found);
  return true;
}

bool Inbox::accept(const wire::Packet& packet, const Arrival& arrival, Time now) {
  const PacketId id = packet.id();
  if (owner_of(id.stream) == self_) return false;
  hand_over(id.stream, packet.node, arrival.born, now);
  now_ = now;
  Stream& stream = open(id.stream, now);
  const bool heard_before = stream.ledger.has_any();
  if (heard_before && stream.node != packet.node) {
    ++stats_.dropped_failed_check;
    return false;
  }
  if (stream.ledger.has(id.seq)) return false;
  const bool in_turn = stream.ledger.receive({id.seq, arrival.born});
  // A false claim that this packet has undone takes its gap with it.
  if (in_turn) stream.last_in_gap = std::min(stream.last_in_gap, id.seq - 1);
  if (!heard_before && !repaired_) stream.first_heard = id.seq;
  stream.node = packet.node;
  stream.is_introduced = true;
  stream.last_active = now;
  if (packet.kind < wire::PacketKind::piece) stream.source = packet.source;

  if (arrival.born < started_) {
    skip(stream, id.seq);
    return true;
  }
  note_perishable_run(stream, id, arrival);
  if (packet.is_understood() && !arrival.options.needs_later_version()) {
    take_message(stream, packet, arrival, in_turn);
  }
  give_up(id.stream, stream, stream.ledger.overflow());
  keep_waiting_bounded();
  return true;
}

void Inbox::note_perishable_run(Stream& stream, PacketId id, const Arrival& arrival) {
  const Sequence run = std::min(arrival.options.perishable_run, id.seq - 1);
  if (run == 0 || stream.ledger.is_complete()) return;
  const auto holes = stream.ledger.missing(id.seq);
  if (holes.empty() || holes.back().last < id.seq - run) return;
  const Ledger::Range range{std::max(id.seq - run, holes.front().first), holes.back().last};
  perishing_.add({id.stream, range, arrival.born + arrival.options.grace});
}

void Inbox::take_message(Stream& stream, const wire::Packet& packet, const Arrival& arrival,
                         bool in_turn) {
  const bool is_piece = packet.kind == wire::PacketKind::piece;
  if (!is_piece && !in_turn && packet.seq <= stream.last_in_gap) return;
  const Time expiry = arrival.options.expiry(arrival.born);
  if (expiry <= now_) {
    if (!is_piece) ++stats_.messages_expired;
    return;
  }
  if (packet.kind == wire::PacketKind::whole) {
    deliver(stream, std::make_shared<Message>(message_in(packet, arrival)), in_turn);
    return;
  }
  if (!is_piece && in_turn) {
    stream.waiting[packet.seq] = nullptr;
    if (expiry != never) perishing_.add({packet.id().stream, {packet.seq, packet.seq}, expiry});
  }
  assemble(packet, arrival);
}

void Inbox::assemble(const wire::Packet& part, const Arrival& arrival) {
  if (auto message = assembly_.add(part, arrival, now_)) {
    const auto owner = streams_.find(Assembly::message_id(part).stream);
    if (owner != streams_.end()) {
      const bool holds_place = owner->second.waiting.contains(message->seq);
      if (message->expiry() > now_)
        deliver(owner->second, std::move(message), holds_place);
      else
        give_up_large(Assembly::message_id(part));
    }
  }
  if (!assembly_.is_over_bounds()) return;
  for (const PacketId dropped : assembly_.drop_stalled([](PacketId, Time) { return false; })) {
    give_up_large(dropped);
  }
}

void Inbox::keep_waiting_bounded() {
  while (waiting_bytes_ > max_waiting_bytes) {
    auto& [fullest_id, fullest] =
        *std::max_element(streams_.begin(), streams_.end(), [](const auto& a, const auto& b) {
          return a.second.waiting_bytes < b.second.waiting_bytes;
        });
    give_up_all(fullest_id, fullest);
  }
}

void Inbox::notice(PacketId id, Time born, Time now) {
  if (owner_of(id.stream) == self_) return;
  now_ = now;
  Stream& stream = open(id.stream, now);
  const bool was_complete = stream.ledger.is_complete();
  if (!stream.ledger.notice({id.seq, born}) || id.seq <= stream.ledger.settled()) return;
  if (born < started_) return skip(stream, id.seq);
  if (was_complete)
    stream.spared_until = now + (lane_of(id.stream) == Lane::pieces ? patience_ : answer_time);
}

void Inbox::dismiss(StreamId id, Ledger::Range range, Time now) {
  const auto found = streams_.find(id);
  if (found == streams_.end()) return;
  now_ = now;
  found->second.ledger.dismiss(range);
  release(found->second, found->second.ledger.settled());
}

void Inbox::introduce(const wire::Source& source) {
  const auto found = streams_.find(stream_of(short_id(source.node), Lane::messages));
  if (found == streams_.end() || found->second.is_introduced) return;
  found->second.node = source.node;
  found->second.source = source.name;
  found->second.is_introduced = true;
}

void Inbox::excuse(const Message& message, Time now) {
  const StreamId id = stream_of(short_id(message.node), Lane::messages);
  const Stream& stream = open(id, now);
  introduce({message.node, message.source});
  // What is from before our start is in no gap anyway, but two reports of its age may differ.
  if (stream.node != message.node || message.born + patience_ < started_) return;
  perishing_.add({id, {message.seq, message.seq}, std::max(message.expiry(), now + patience_)});
}

void Inbox::abandon(PacketId through, Time now) {
  now_ = now;
  const auto found = streams_.find(through.stream);
  if (found != streams_.end()) give_up(through.stream, found->second, through.seq);
}

void Inbox::handle_time(Time now) {
  if (deadline() > now) return;
  now_ = now;
  for (const Perishing::Run& run : perishing_.take_expired(now)) {
    const auto found = streams_.find(run.stream);
    if (found == streams_.end()) continue;
    auto& waiting = found->second.waiting;
    const auto place = waiting.find(run.range.first);
    if (place != waiting.end() && !place->second) {
      assembly_.drop({run.stream, place->first});
      waiting.erase(place);
    }
    dismiss(run.stream, run.range, now);
  }
}

void Inbox::deliver_own(const std::shared_ptr<const Message>& message) {
  if (!own_source_) own_source_ = {message->node, message->source};
  events_.emplace_back(Delivery{message});
  events_.emplace_back(OrderedDelivery{message});
}

void Inbox::deliver(Stream& stream, std::shared_ptr<const Message> message, bool in_turn) {
  ++stats_.messages_delivered;
  events_.emplace_back(Delivery{.message = message, .out_of_turn = !in_turn});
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
    if (next->second->expiry() > now_)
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
      if (lane_of(id) == Lane::messages && lost.last > stream.first_heard)
        report_gap(id, stream, lost);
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
  assembly_.drop(id);
  report_gap(id.stream, stream, {id.seq, id.seq});
  release(stream, stream.ledger.settled());
}

void Inbox::give_up_all(StreamId id, Stream& stream) {
  give_up(id, stream, stream.ledger.newest());
  while (!stream.waiting.empty()) {
    give_up_large({id, stream.waiting.begin()->first});
    release(stream, wire::max_sequence);
  }
}

void Inbox::report_gap(StreamId id, Stream& stream, Ledger::Range range) {
  for (const Ledger::Range& lost : perishing_.lasting_parts(id, range)) {
    stats_.messages_given_up += lost.last - lost.first + 1;
    stream.last_in_gap = std::max(stream.last_in_gap, lost.last);
    events_.emplace_back(Gap{stream.node, stream.source, lost.first, lost.last});
  }
}

/// A message whose pieces are in line behind others that still come has not stalled.
bool Inbox::is_stalled(PacketId message, Time last_progress) const {
  if (now_ - last_progress <= patience_) return false;
  const Ledger* pieces = ledger(stream_of(owner_of(message.stream), Lane::pieces));
  return pieces == nullptr || pieces->is_complete() ||
         pieces->oldest_born() > last_progress + patience_;
}

void Inbox::expire(Time now) {
  now_ = now;
  for (auto& [id, stream] : streams_) {
    if (stream.ledger.is_complete() || now < stream.spared_until) continue;
    if (lane_of(id) == Lane::messages || !repaired_) {
      give_up(id, stream, stream.ledger.sent_before(now - patience_));
    } else if (now - stream.last_active > patience_) {
      give_up(id, stream, stream.ledger.newest());
    }
  }
  const auto stalled = assembly_.drop_stalled(
      [this](PacketId message, Time last_progress) { return is_stalled(message, last_progress); });
  for (const PacketId dropped : stalled) give_up_large(dropped);
  perishing_.forget_if([&](const Perishing::Run& run) {
    const auto stream = streams_.find(run.stream);
    if (stream == streams_.end()) return true;
    const auto place = stream->second.waiting.find(run.range.first);
    const bool is_assembled = place == stream->second.waiting.end() || place->second;
    return is_assembled && !stream->second.ledger.awaits_any(run.range);
  });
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

std::optional<wire::Source> Inbox::source_of(StreamId stream) const {
  if (owner_of(stream) == self_) return own_source_;
  const auto found = streams_.find(stream_of(owner_of(stream), Lane::messages));
  if (found == streams_.end() || !found->second.is_introduced) return std::nullopt;
  return wire::Source{found->second.node, found->second.source};
}

}  // namespace rldp
