#include "protocol/messages/outbox.hpp"

#include <algorithm>

namespace rldp {
namespace {

/// A packet's fixed fields and lengths, with the longest sequence number and total.
constexpr std::size_t max_packet_overhead = 30;
constexpr std::size_t expired_remembered = 32;

int order_of_size(std::size_t bytes) {
  return bytes <= (64U << 10) ? 0 : bytes < (1U << 20) ? 1 : 2;
}

std::size_t bytes_beside_data(const Message& message) {
  return message.topic.size() +
         wire::envelope_bytes(message.channel, message.options.audience.to.size());
}

}  // namespace

bool Outbox::is_large(std::size_t topic_and_data_bytes) const {
  return topic_and_data_bytes > wire::max_packet_bytes - max_packet_overhead - name_.size();
}

bool Outbox::has_room_for(std::size_t topic_and_data_bytes, Priority priority) const {
  return !is_large(topic_and_data_bytes) ||
         std::none_of(large_.begin(), large_.end(), [&](const Cutting& cutting) {
           const Message& message = *cutting.message;
           return message.options.priority == priority &&
                  order_of_size(bytes_beside_data(message) + message.data.size()) ==
                      order_of_size(topic_and_data_bytes);
         });
}

std::shared_ptr<const Message> Outbox::number(Channel channel, std::string_view topic,
                                              ByteView data, const MessageOptions& options,
                                              Time born) {
  return std::make_shared<Message>(Message{self_, ++tail_of(Lane::messages).last, name_, channel,
                                           std::string(topic), to_bytes(data), options, born,
                                           short_id(self_)});
}

wire::Options Outbox::options_for_next(Lane lane, const Message& message, Time now) {
  using std::chrono::milliseconds;
  Tail& tail = tail_of(lane);
  wire::Options options{.message = message.options, .perishable_run = tail.perishable_run};
  options.message.audience = {};
  options.add_flags();
  if (lane == Lane::messages || message.options.lifetime) {
    options.waited = std::chrono::floor<milliseconds>(now - message.born);
  }
  if (tail.perishable_run > 0 && tail.run_expires > now) {
    options.grace = std::chrono::floor<milliseconds>(tail.run_expires - now);
  }
  const bool perishes = message.options.lifetime.has_value();
  tail.perishable_run = perishes ? tail.perishable_run + 1 : 0;
  tail.run_expires = perishes ? std::max(tail.run_expires, message.expiry()) : long_ago;
  return options;
}

// Stores bring a large kept message to those whom no way reaches, so a flood would only add air.
OwnPacket Outbox::finish(const wire::Packet& packet, const Message& message, Time now) {
  const MessageOptions& options = message.options;
  OwnPacket own{packet.id(), wire::encode(packet),
                options_for_next(lane_of_kind(packet.kind), message, now), options.audience.keys()};
  if (message.channel == Channel::control) own.flooding = OwnPacket::Flooding::always;
  if (message.channel == Channel::store ||
      (options.is_kept && packet.kind == wire::PacketKind::piece)) {
    own.flooding = OwnPacket::Flooding::not_for_doubt;
  }
  return own;
}

OwnPacket Outbox::first_packet(const std::shared_ptr<const Message>& message, Time now) {
  wire::Packet packet{.node = self_,
                      .seq = message->seq,
                      .channel = message->channel,
                      .source = name_,
                      .topic = message->topic,
                      .data = message->data,
                      .to = message->options.audience.to,
                      .wants_receipts = message->options.receipts};
  if (is_large(bytes_beside_data(*message) + message->data.size())) {
    // The manifest takes the odd bytes if it can, which saves a short last piece.
    const std::size_t odd_bytes = message->data.size() % wire::piece_bytes;
    const std::size_t taken = is_large(bytes_beside_data(*message) + odd_bytes) ? 0 : odd_bytes;
    if (taken < message->data.size()) large_.insert(large_.begin(), {message, taken});
    packet.kind = wire::PacketKind::manifest;
    packet.total_bytes = message->data.size();
    packet.data = packet.data.first(taken);
  }
  return finish(packet, *message, now);
}

bool Outbox::has_pieces(Priority priority) const {
  return std::any_of(large_.begin(), large_.end(), [&](const Cutting& cutting) {
    return cutting.message->options.priority == priority;
  });
}

OwnPacket Outbox::next_piece(Priority priority, Time now) {
  const auto first = std::find_if(large_.begin(), large_.end(), [&](const Cutting& cutting) {
    return cutting.message->options.priority == priority;
  });
  std::rotate(first, first + 1, large_.end());
  Cutting& cutting = large_.back();
  const ByteView rest = ByteView(cutting.message->data).subspan(cutting.cut_bytes);
  const wire::Packet packet{.node = self_,
                            .seq = ++tail_of(Lane::pieces).last,
                            .kind = wire::PacketKind::piece,
                            .message = cutting.message->seq,
                            .index = cutting.cut_pieces++,
                            .data = rest.first(std::min(rest.size(), wire::piece_bytes))};
  OwnPacket piece = finish(packet, *cutting.message, now);
  cutting.cut_bytes += packet.data.size();
  if (packet.data.size() == rest.size()) large_.pop_back();
  return piece;
}

void Outbox::drop_expired(Time now) {
  std::erase_if(large_, [&](const Cutting& cutting) {
    if (cutting.message->expiry() > now) return false;
    if (expired_.size() == expired_remembered) expired_.pop_front();
    expired_.emplace_back(cutting.message->seq, cutting.cut_bytes);
    return true;
  });
}

std::optional<SendProgress> Outbox::progress_of(Sequence seq) const {
  for (const Cutting& cutting : large_) {
    if (cutting.message->seq == seq) return SendProgress{cutting.cut_bytes};
  }
  for (const auto& [expired, bytes] : expired_) {
    if (expired == seq) return SendProgress{bytes, true};
  }
  return std::nullopt;
}

}  // namespace rldp
