#include "lib/messages/assembly.hpp"

#include <algorithm>

namespace rldp {
namespace {
constexpr std::size_t max_assembly_bytes = std::size_t{96} << 20;
constexpr std::size_t max_assemblies = 4096;
constexpr std::size_t overhead_per_piece = 96;
}  // namespace

Message message_in(const wire::Packet& packet, const Arrival& arrival) {
  return {packet.node,
          packet.seq,
          std::string(packet.source),
          packet.channel,
          std::string(packet.topic),
          to_bytes(packet.data),
          arrival.options.message,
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
  return piece_bytes + overhead_per_piece * pieces.size();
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
  } else if (parts.pieces.try_emplace(part.index, to_bytes(part.data)).second) {
    parts.piece_bytes += part.data.size();
  }
  if (!parts.head || !parts.is_complete()) {
    memory_ += parts.memory();
    return nullptr;
  }
  auto message = std::make_shared<Message>(std::move(*parts.head));
  message->data.reserve(parts.total_bytes);
  for (const auto& [index, piece] : parts.pieces) {
    message->data.insert(message->data.end(), piece.begin(), piece.end());
  }
  messages_.erase(entry);
  return message;
}

bool Assembly::is_over_bounds() const {
  return memory_ > max_assembly_bytes || messages_.size() > max_assemblies;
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
