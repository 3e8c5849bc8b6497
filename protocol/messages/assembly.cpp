#include "protocol/messages/assembly.hpp"

#include <algorithm>

namespace rldp {
namespace {
constexpr std::size_t max_assembly_bytes = std::size_t{96} << 20;
constexpr std::size_t max_assemblies = 4096;
constexpr std::size_t overhead_per_piece = 96;
constexpr std::size_t overhead_per_message = 640;
/// Two nodes' ideas of when a packet was sent differ by less than this.
constexpr Duration age_doubt = std::chrono::seconds(1);
}  // namespace

Assembly::Assembly(MemoryLimit limit) : max_bytes_(limit.scaled(max_assembly_bytes)) {}

Message message_in(const wire::Packet& packet, const Arrival& arrival) {
  MessageOptions options = arrival.options.message;
  options.receipts |= packet.wants_receipts;
  options.audience.to = packet.to;
  for (const wire::Mark& mark : arrival.options.marks()) {
    if (mark.is_own && (kind_of(mark.key) == KeyKind::topic || kind_of(mark.key) == KeyKind::group))
      options.audience.interest = mark.key;
  }
  return {packet.node,
          packet.seq,
          std::string(packet.source),
          packet.channel,
          std::string(packet.topic),
          to_bytes(packet.data),
          std::move(options),
          arrival.born - arrival.options.waited,
          arrival.via};
}

PacketId Assembly::message_id(const wire::Packet& part) {
  return {stream_of(short_id(part.node), Lane::messages),
          part.kind == wire::PacketKind::piece ? part.message : part.seq};
}

bool Assembly::Parts::is_complete() const {
  return head && head->data.size() + piece_bytes == total_bytes &&
         (pieces.empty() || pieces.rbegin()->first + 1 == pieces.size());
}

std::size_t Assembly::Parts::memory() const {
  const std::size_t head_bytes = head ? overhead_per_message + head->data.size() : 0;
  return head_bytes + piece_bytes + overhead_per_piece * pieces.size();
}

// A piece that never came does not say whose it was, but the first one that this message lacks has
// a number between those of the pieces around it.
bool Assembly::Parts::is_broken_by(const Stamp& lost, Time now) const {
  Sequence before = 0;
  auto after = pieces.begin();
  for (std::size_t index = 0; after != pieces.end() && after->first == index; ++index) {
    before = after++->second.seq;
  }
  if (!head || before >= lost.seq) return false;
  if (after != pieces.end() && after->second.seq <= lost.seq + 1) return true;
  return head->born < lost.born + age_doubt && now - last_progress > 2 * age_doubt;
}

std::vector<PacketId> Assembly::broken_by(ShortId source, const Stamp& lost, Time now) const {
  const StreamId stream = stream_of(source, Lane::messages);
  std::vector<PacketId> broken;
  for (auto entry = messages_.lower_bound({stream, 0});
       entry != messages_.end() && entry->first.stream == stream; ++entry) {
    if (entry->second.is_broken_by(lost, now)) broken.push_back(entry->first);
  }
  return broken;
}

Time Assembly::oldest_born(ShortId source) const {
  const StreamId stream = stream_of(source, Lane::messages);
  for (auto entry = messages_.lower_bound({stream, 0});
       entry != messages_.end() && entry->first.stream == stream; ++entry) {
    if (const auto& head = entry->second.head) return head->born;
  }
  return never;
}

Time Assembly::last_progress(ShortId source) const {
  const StreamId stream = stream_of(source, Lane::messages);
  Time last = long_ago;
  for (auto entry = messages_.lower_bound({stream, 0});
       entry != messages_.end() && entry->first.stream == stream; ++entry) {
    last = std::max(last, entry->second.last_progress);
  }
  return last;
}

std::shared_ptr<const Message> Assembly::add(const wire::Packet& part, const Arrival& arrival,
                                             Time now) {
  const auto entry = messages_.try_emplace(message_id(part)).first;
  Parts& parts = entry->second;
  memory_ -= parts.memory();
  parts.last_progress = now;
  if (part.kind == wire::PacketKind::manifest) {
    parts.head = message_in(part, arrival);
    parts.total_bytes = part.total_bytes;
  } else if (parts.pieces.try_emplace(part.index, Piece{part.seq, to_bytes(part.data)}).second) {
    parts.piece_bytes += part.data.size();
  }
  if (!parts.head || !parts.is_complete()) {
    memory_ += parts.memory();
    return nullptr;
  }
  auto message = std::make_shared<Message>(std::move(*parts.head));
  message->data.reserve(parts.total_bytes);
  for (const auto& [index, piece] : parts.pieces) {
    message->data.insert(message->data.end(), piece.data.begin(), piece.data.end());
  }
  messages_.erase(entry);
  return message;
}

bool Assembly::is_over_bounds() const {
  return memory_ > max_bytes_ || messages_.size() > max_assemblies;
}

void Assembly::drop(PacketId message) {
  if (const auto dropped = messages_.extract(message)) memory_ -= dropped.mapped().memory();
}

std::vector<PacketId> Assembly::drop_stalled(
    const std::function<bool(PacketId, Time)>& is_stalled) {
  std::vector<PacketId> dropped;
  for (const auto& [id, parts] : messages_) {
    if (is_stalled(id, parts.last_progress)) dropped.push_back(id);
  }
  for (const PacketId id : dropped) drop(id);
  while (is_over_bounds()) {
    const auto stalest =
        std::min_element(messages_.begin(), messages_.end(), [](const auto& a, const auto& b) {
          return a.second.last_progress < b.second.last_progress;
        });
    dropped.push_back(stalest->first);
    drop(dropped.back());
  }
  return dropped;
}

}  // namespace rldp
