#include "protocol/messages/inbox.hpp"

#include <algorithm>

namespace rldp {
namespace {

/// The end of a long gap releases thousands of events at once, which is no reason to keep the room.
constexpr std::size_t events_kept_room = 256;

/// Time for a NACK or two and their answers.
constexpr Duration answer_time = std::chrono::milliseconds(1200);
/// A stream that was this quiet before another node's packet was made has ended.
constexpr Duration dead_silence = std::chrono::seconds(5);

}  // namespace

void Inbox::await_for(Duration patience, Duration fetch_time) {
  repaired_ = true;
  patience_ = patience;
  fetch_time_ = fetch_time;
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
  const bool is_errand = finish_errand(stream, id.seq, now);
  if (stream.ledger.has(id.seq)) return is_errand;
  note_news(stream, id.seq);
  const Sequence settled = stream.ledger.settled();
  const bool in_turn = stream.ledger.receive({id.seq, arrival.born});
  // A false claim that this packet has undone takes its gap with it.
  if (in_turn && id.seq <= settled) {
    stream.last_in_gap = std::min(stream.last_in_gap, id.seq - 1);
    stream.last_lost.seq = std::min(stream.last_lost.seq, id.seq - 1);
    if (arrival.born >= started_)
      stream.before_start.seq = std::min(stream.before_start.seq, id.seq - 1);
  }
  if (!heard_before && !repaired_) stream.first_heard = id.seq;
  stream.node = packet.node;
  stream.is_introduced = true;
  stream.last_active = now;
  if (packet.kind < wire::PacketKind::piece) stream.source = packet.source;

  if (arrival.born < started_) {
    skip(stream, {id.seq, arrival.born});
    return true;
  }
  note_perishable_run(stream, id, arrival);
  const wire::Marks marks = arrival.options.marks();
  follow_marks(stream, id, arrival.born, marks);
  if (packet.is_understood() && !arrival.options.needs_later_version() && is_ours(packet, marks)) {
    // What was taken to be from before our start, and fetched for a neighbour, has had its turn.
    take_message(stream, packet, arrival, in_turn && id.seq > stream.before_start.seq);
  }
  give_up(id.stream, stream, stream.ledger.overflow());
  keep_waiting_bounded();
  keep_ledgers_bounded();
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
  if (!is_piece && in_turn && packet.channel != Channel::store) {
    auto head = std::make_shared<Message>(message_in(packet, arrival));
    head->data = {};
    change_queue(stream, [&](OrderQueue& queue) { queue.reserve(std::move(head)); });
    if (expiry != never) perishing_.add({packet.id().stream, {packet.seq, packet.seq}, expiry});
  }
  assemble(packet, arrival);
}

void Inbox::assemble(const wire::Packet& part, const Arrival& arrival) {
  if (auto message = assembly_.add(part, arrival, now_)) {
    const auto owner = streams_.find(Assembly::message_id(part).stream);
    if (owner != streams_.end()) {
      const bool holds_place = owner->second.waiting.reserved(message->seq) != nullptr;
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

void Inbox::note_news(Stream& stream, Sequence seq) {
  if (seq <= stream.ledger.newest()) return;
  if (stream.ledger.is_complete() || now_ - stream.news_at > answer_time) stream.found_at = now_;
  stream.news_at = now_;
}

void Inbox::notice(PacketId id, Time born, Time now, const wire::Marks& marks) {
  if (owner_of(id.stream) == self_) return;
  now_ = now;
  Stream& stream = open(id.stream, now);
  keep_ledgers_bounded();
  const bool was_complete = stream.ledger.is_complete();
  note_news(stream, id.seq);
  if (!stream.ledger.notice({id.seq, born}) || id.seq <= stream.ledger.settled()) return;
  if (born < started_) return skip(stream, {id.seq, born});
  if (was_complete)
    stream.spared_until = now + (lane_of(id.stream) == Lane::pieces ? patience_ : answer_time);
  follow_marks(stream, id, born, marks);
  if (!marks.empty()) release(stream);
}

void Inbox::dismiss(StreamId id, Ledger::Range range, Time now) {
  const auto found = streams_.find(id);
  if (found == streams_.end()) return;
  now_ = now;
  keep_ledgers_bounded();
  found->second.ledger.dismiss(range);
  release(found->second);
}

void Inbox::introduce(const wire::Source& source) {
  const auto found = streams_.find(stream_of(short_id(source.node), Lane::messages));
  if (found == streams_.end() || found->second.is_introduced) return;
  found->second.node = source.node;
  found->second.source = source.name;
  found->second.is_introduced = true;
}

void Inbox::omit_from_gaps(const Message& message, Time now) {
  const StreamId id = stream_of(short_id(message.node), Lane::messages);
  const Stream& stream = open(id, now);
  introduce({message.node, message.source});
  // What is from before our start is in no gap anyway, but two reports of its age may differ.
  if (stream.node != message.node || message.born + patience_ < started_) return;
  perishing_.add(
      {id, {message.seq, message.seq}, std::max(message.expiry(), now + patience_), true});
}

void Inbox::deliver_own(const std::shared_ptr<const Message>& message) {
  if (!own_source_) own_source_ = {message->node, message->source};
  if (message->options.receipts) confirmations_.expect(message->seq);
  if (!own_audiences_.is_addressed(message->options.audience.to)) return;
  events_.emplace_back(Delivery{message});
  events_.emplace_back(OrderedDelivery{message});
}

void Inbox::deliver(Stream& stream, std::shared_ptr<const Message> message, bool in_turn) {
  if (take_receipts_in(*message)) return;
  if (message->channel != Channel::store) ++stats_.messages_delivered;
  events_.emplace_back(Delivery{.message = message, .out_of_turn = !in_turn});
  if (!in_turn) return;
  if (stream.waiting.empty() && message->seq <= stream.ledger.settled()) {
    events_.emplace_back(OrderedDelivery{std::move(message)});
    return;
  }
  change_queue(stream, [&](OrderQueue& queue) { queue.add(std::move(message)); });
  release(stream);
}

void Inbox::release(Stream& stream, Sequence through) {
  change_queue(stream, [&](OrderQueue& queue) { queue.release(through, now_, events_); });
}

void Inbox::skip(Stream& stream, const Stamp& early) {
  if (early.seq > stream.before_start.seq) stream.before_start = early;
  if (early.born < stream.fetches_since) {
    const bool was_awaited = !stream.ledger.settle(early.seq).empty();
    if (was_awaited && stream.fetches_since != never) stream.last_lost = early;
  }
  release(stream);
}

bool Inbox::await_for_neighbor(PacketId first, Time since, Time now) {
  const auto found = streams_.find(first.stream);
  if (found == streams_.end()) return false;
  Stream& stream = found->second;
  since = std::max(since, now - patience_);
  if (first.seq > stream.before_start.seq || stream.before_start.born < since ||
      stream.fetches_since < since + answer_time) {
    return false;
  }
  stream.fetches_since = since;
  stream.last_active = now;
  stream.ledger.reopen(first.seq, {std::min(stream.before_start.seq, stream.ledger.settled()),
                                   stream.before_start.born});
  return true;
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

// Starting too near the end of the neighbours' stores, a node would ask for one packet after
// another just as it goes. Pieces are wanted for as long as their message is.
Time Inbox::wanted_since(StreamId id, Time now) const {
  const auto found = streams_.find(id);
  if (found == streams_.end()) return horizon(lane_of(id), now);
  Time since = std::max(found->second.found_at + fetch_time_, now) - patience_;
  if (lane_of(id) == Lane::pieces) {
    const StreamId messages = stream_of(owner_of(id), Lane::messages);
    const Ledger* manifests = ledger(messages);
    if (manifests != nullptr && !manifests->is_complete())
      since = std::min(since, wanted_since(messages, now));
    since = std::min(since, assembly_.oldest_born(owner_of(id)));
  }
  const Stream& stream = found->second;
  if (stream.ledger.settled() < stream.before_start.seq)
    return std::max(stream.fetches_since, now - patience_);
  return std::min(std::max(since, started_),
                  stream.ledger.has_errands() ? stream.errands_since : never);
}

Stamp Inbox::last_lost(StreamId id) const {
  const auto found = streams_.find(id);
  if (found == streams_.end()) return {};
  const Stream& stream = found->second;
  return stream.errands_lost.seq > stream.last_lost.seq ? stream.errands_lost : stream.last_lost;
}

bool Inbox::has(PacketId id) const {
  const Ledger* known = ledger(id.stream);
  return owner_of(id.stream) == self_ ||
         (known != nullptr && known->has(id.seq) && !known->is_errand(id.seq));
}

std::optional<bool> Inbox::awaits(MessageId id) const {
  const Ledger* known = ledger(stream_of(short_id(id.node), Lane::messages));
  if (known == nullptr || known->newest() < id.seq) return std::nullopt;
  return known->awaits(id.seq);
}

bool Inbox::is_assembling(MessageId id) const {
  const auto found = streams_.find(stream_of(short_id(id.node), Lane::messages));
  return found != streams_.end() && found->second.waiting.reserved(id.seq) != nullptr &&
         has_data_coming_from(short_id(id.node), now_);
}

bool Inbox::has_data_coming_from(ShortId node, Time now) const {
  return now - assembly_.last_progress(node) < dead_silence;
}

std::optional<wire::Source> Inbox::source_of(StreamId stream) const {
  if (owner_of(stream) == self_) return own_source_;
  const auto found = streams_.find(stream_of(owner_of(stream), Lane::messages));
  if (found == streams_.end() || !found->second.is_introduced) return std::nullopt;
  return wire::Source{found->second.node, found->second.source};
}

}  // namespace rldp
