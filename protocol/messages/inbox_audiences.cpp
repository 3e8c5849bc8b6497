// How the inbox treats packets that are not for everyone.

#include <algorithm>

#include "protocol/messages/inbox.hpp"

namespace rldp {
namespace {
/// A neighbour that still needs a packet has asked again by then.
constexpr Duration errand_time = std::chrono::seconds(4);
}  // namespace

void Inbox::follow_marks(Stream& stream, PacketId id, Time born, const wire::Marks& marks) {
  if (marks.empty()) return;
  stream.has_audiences = true;
  // The last packet that is for us, the last that never expires, and when all others have.
  Sequence last = 0;
  Sequence lasting = 0;
  Time expires = long_ago;
  const bool has_this = stream.ledger.has(id.seq);
  for (const wire::Mark& mark : marks) {
    if (!own_audiences_.has(mark.key) || !mark.is_alive(now_ - born)) continue;
    const Sequence seq = mark.is_own && !has_this ? id.seq : mark.earlier(id.seq);
    last = std::max(last, seq);
    if (mark.life) {
      expires = std::max(expires, born + *mark.life);
    } else {
      lasting = std::max(lasting, seq);
    }
  }
  const Sequence earlier = wire::last_before(
      marks, id.seq, now_ - born, [&](AudienceKey key) { return own_audiences_.has(key); });
  stream.ledger.dismiss({earlier + 1, last == id.seq ? id.seq - 1 : id.seq});
  if (lasting < last && stream.ledger.awaits_any({lasting + 1, last}))
    perishing_.add({id.stream, {lasting + 1, last}, expires});
}

bool Inbox::is_ours(const wire::Packet& packet, const wire::Marks& marks) const {
  return own_audiences_.is_addressed(packet.to) &&
         wire::is_for(marks, [&](AudienceKey key) { return own_audiences_.has(key); });
}

void Inbox::add_errands(StreamId id, Ledger::Range range, Time since, Time now) {
  if (owner_of(id) == self_) return;
  now_ = now;
  Stream& stream = open(id, now);
  range.first = std::max(range.first, last_lost(id).seq + 1);
  if (range.first > range.last) return;
  stream.errands_since =
      stream.ledger.has_errands() ? std::min(stream.errands_since, since) : since;
  stream.errands_until = now + errand_time;
  stream.ledger.add_errands(range);
  keep_ledgers_bounded();
}

void Inbox::drop_errands(StreamId id, Ledger::Range range) {
  if (const auto found = streams_.find(id); found != streams_.end())
    found->second.ledger.drop_errands(range);
}

bool Inbox::finish_errand(Stream& stream, Sequence seq, Time now) {
  if (!stream.ledger.is_errand(seq)) return false;
  stream.ledger.drop_errands({seq, seq});
  stream.errands_until = now + errand_time;
  return true;
}

bool Inbox::has_audiences(StreamId id) const {
  const auto found = streams_.find(id);
  return found != streams_.end() && found->second.has_audiences;
}

void Inbox::take_receipt(Receipt receipt) {
  if (confirmations_.take(receipt)) events_.emplace_back(std::move(receipt));
}

bool Inbox::take_receipts_in(const Message& message) {
  if (message.channel != Channel::control || message.topic != receipts_topic) return false;
  wire::Reader in(message.data);
  const auto source = in.fixed<NodeId>();
  std::vector<Receipt> receipts = wire::read_receipts(in);
  if (!in.ok() || !own_source_ || own_source_->node != source) return true;
  for (Receipt& receipt : receipts) take_receipt(std::move(receipt));
  return true;
}

}  // namespace rldp
