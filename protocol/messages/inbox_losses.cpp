// When the inbox stops waiting, and what it reports then.

#include <algorithm>

#include "protocol/messages/inbox.hpp"

namespace rldp {

void Inbox::abandon(StreamId id, const Stamp& through, Time now) {
  now_ = now;
  const auto found = streams_.find(id);
  if (found == streams_.end()) return;
  Stream& stream = found->second;
  const bool ends_errands = stream.ledger.has_errands() && stream.last_lost.seq < through.seq;
  stream.ledger.drop_errands({1, through.seq});
  give_up(id, stream, through.seq, through.born);
  // So that whoever waits for them is squelched in turn.
  if (ends_errands) stream.errands_lost = through;
}

void Inbox::stop_awaiting(MessageId id, Time now) {
  now_ = now;
  give_up_large({stream_of(short_id(id.node), Lane::messages), id.seq});
}

void Inbox::handle_time(Time now) {
  if (deadline() > now) return;
  now_ = now;
  for (const Perishing::Run& run : perishing_.take_expired(now)) {
    const auto found = streams_.find(run.stream);
    if (found == streams_.end()) continue;
    // A run that other packets told of may end a little before a large message in it does.
    for (const auto& [seq, expiry] : found->second.waiting.reserved_in(run.range)) {
      if (expiry <= now) {
        give_up_large({run.stream, seq});
      } else if (expiry != never) {
        perishing_.add({run.stream, {seq, seq}, expiry});
      }
    }
    dismiss(run.stream, run.range, now);
  }
}

/// Lost pieces are not reported one by one: their message is.
void Inbox::give_up(StreamId id, Stream& stream, Sequence through, Time born) {
  if (through > stream.ledger.settled()) {
    born = std::min(born, stream.ledger.mark_from(through).born);
    for (const Ledger::Range& lost : stream.ledger.settle(through)) {
      stream.last_lost = {lost.last, born};
      release(stream, lost.first);
      if (lane_of(id) == Lane::messages &&
          lost.last > std::max(stream.first_heard, stream.before_start.seq)) {
        report_gap(id, stream, {std::max(lost.first, stream.before_start.seq + 1), lost.last});
      }
    }
    give_up_broken(id, stream);
  }
  release(stream);
}

void Inbox::give_up_broken(StreamId pieces, const Stream& stream) {
  if (lane_of(pieces) != Lane::pieces || stream.last_lost.seq == 0) return;
  for (const PacketId id : assembly_.broken_by(owner_of(pieces), stream.last_lost, now_)) {
    give_up_large(id);
    assembly_.drop(id);
  }
}

void Inbox::give_up_large(PacketId id) {
  const auto found = streams_.find(id.stream);
  if (found == streams_.end()) return;
  Stream& stream = found->second;
  const Message* head = stream.waiting.reserved(id.seq);
  if (head == nullptr) return;
  if (head->expiry() > now_ && !head->options.is_kept)
    report_gap(id.stream, stream, {id.seq, id.seq});
  change_queue(stream, [&](OrderQueue& queue) { queue.cancel(id.seq); });
  assembly_.drop(id);
  release(stream);
}

void Inbox::give_up_all(StreamId id, Stream& stream) {
  give_up(id, stream, stream.ledger.newest());
  while (!stream.waiting.empty()) {
    give_up_large({id, stream.waiting.first()});
    release(stream, wire::max_sequence);
  }
}

void Inbox::report_gap(StreamId id, Stream& stream, Ledger::Range range) {
  for (const Ledger::Range& lost : perishing_.lasting_parts(id, range, now_)) {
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
    give_up_broken(id, stream);
    if (now > stream.errands_until) stream.ledger.drop_errands({1, wire::max_sequence});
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
    return stream->second.waiting.reserved_in(run.range).empty() &&
           !stream->second.ledger.awaits_any(run.range);
  });
}

}  // namespace rldp
