// The way in: how messages are taken from the host, and from the engine itself.

#include <algorithm>
#include <utility>

#include "protocol/engine/layers.hpp"

namespace rldp {
namespace {

/// What a held message must have left, or half of its lifetime. A host's queue would otherwise give
/// only messages that are about to expire, and none would arrive.
constexpr Duration life_worth_sending = std::chrono::milliseconds(200);
constexpr Duration kept_receipt_lifetime = std::chrono::hours(1);

std::size_t bytes_of(const Message& message) {
  return message.topic.size() + message.data.size() +
         wire::envelope_bytes(message.channel, message.options.audience.to.size());
}

}  // namespace

void Engine::Layers::cut_pieces(Time now) {
  if (outbox_.large_count() == 0) return;
  if (!neighborhood_.is_mixed(now)) outbox_.drop_expired(now);
  for (const Priority priority : priorities) {
    while (outbox_.has_pieces(priority) && algorithm_->ready_at(Lane::pieces, priority) <= now) {
      algorithm_->originate(outbox_.next_piece(priority, now), now);
    }
  }
}

void Engine::Layers::note_what_is_held_back(Time now) {
  for (const Priority priority : priorities) {
    was_busy_.at(static_cast<std::size_t>(priority)) =
        algorithm_->ready_at(Lane::messages, priority) > now;
  }
  large_count_ = outbox_.large_count();
}

Time Engine::Layers::sending_deadline() const {
  if (outbox_.large_count() < large_count_) return long_ago;
  Time earliest = never;
  for (const auto& due : due_) {
    if (due && outbox_.has_room_for(bytes_of(*due), due->options.priority))
      earliest = std::min(earliest, algorithm_->ready_at(Lane::messages, due->options.priority));
  }
  for (const Priority priority : priorities) {
    if (was_busy_.at(static_cast<std::size_t>(priority)))
      earliest = std::min(earliest, algorithm_->ready_at(Lane::messages, priority));
    if (outbox_.has_pieces(priority))
      earliest = std::min(earliest, algorithm_->ready_at(Lane::pieces, priority));
  }
  return earliest;
}

bool Engine::Layers::can_send(std::size_t bytes, Priority priority, Time now) const {
  return outbox_.has_room_for(bytes, priority) &&
         algorithm_->ready_at(Lane::messages, priority) <= now;
}

bool Engine::can_send(std::size_t topic_and_data_bytes, Time now,
                      const MessageOptions& options) const {
  return layers_->can_send(
      topic_and_data_bytes + wire::envelope_bytes(Channel::application, options.audience.to.size()),
      options.priority, now);
}

SendStatus Engine::Layers::check(Channel channel, std::string_view topic, std::size_t data_bytes,
                                 const MessageOptions& options, Time now) {
  const Audience& audience = options.audience;
  const std::size_t bytes =
      topic.size() + data_bytes + wire::envelope_bytes(channel, audience.to.size());
  if (topic.size() > max_topic_bytes) return SendStatus::topic_too_long;
  if (data_bytes > memory_.scaled(max_message_bytes) || audience.to.size() > max_addressees ||
      (options.latest && outbox_.is_large(bytes))) {
    return SendStatus::too_large;
  }
  if (options.latest && !latest_.has_room_for_own(topic, now)) return SendStatus::store_full;
  if (options.durable &&
      !kept_.has_room_for_own({.topic = std::string(topic), .options = options}, data_bytes, now))
    return SendStatus::store_full;
  return can_send(bytes, options.priority, now) ? SendStatus::accepted : SendStatus::busy;
}

SendResult Engine::Layers::send(Channel channel, std::string_view topic, ByteView data,
                                MessageOptions options, Time born, Time now) {
  const SendStatus status = check(channel, topic, data.size(), options, now);
  if (status != SendStatus::accepted) return {status};
  const bool shows_receipts = options.receipts;
  options.receipts |=
      channel != Channel::store && stores::KeptMessages::waits_for_receipts(options, data.size());
  const auto message = outbox_.number(channel, topic, data, options, born);
  algorithm_->originate(outbox_.first_packet(message, now), now);
  inbox_.deliver_own(message);
  latest_.keep_own(message);
  kept_.keep_own(message, shows_receipts, now);
  if (channel != Channel::store) handover_.note_accepted(now);
  return {SendStatus::accepted, message->seq};
}

SendResult Engine::send(Channel channel, std::string_view topic, ByteView data, Time now,
                        MessageOptions options, Duration waited) {
  Layers& own = *layers_;
  if (!has_all_options() &&
      (options.receipts || options.durable || !options.audience.is_everyone())) {
    return {SendStatus::unsupported};
  }
  if (options.latest && (options.durable || !options.audience.to.empty()))
    return {SendStatus::conflicting_options};
  if (options.latest && !options.lifetime) options.lifetime = default_latest_lifetime;
  if (options.durable && !own.kept_.has_disk()) return {SendStatus::no_state};
  if (options.durable && !options.lifetime) options.lifetime = max_lifetime;
  options.is_kept = options.durable || (has_all_options() && !options.latest &&
                                        options.lifetime.value_or(Duration{}) > own.catch_up_);
  // Stores are alike at all nodes, and a node may subscribe while they keep the message.
  if (options.is_in_stores()) options.audience.interest.reset();
  if (options.lifetime &&
      *options.lifetime - waited < std::min(*options.lifetime / 2, life_worth_sending)) {
    return {SendStatus::expired};
  }
  const SendResult sent = own.send(channel, topic, data, options, now - waited, now);
  if (sent.status == SendStatus::accepted) ++own.stats_.messages_sent;
  own.note_what_is_held_back(now);
  return sent;
}

void Engine::Layers::fetch_due() {
  auto& [with_receipts, with_data] = due_;
  if (!with_data) with_data = kept_.poll_data_message();
  const auto stranded = with_receipts ? std::nullopt : algorithm_->poll_stranded();
  if (!stranded) return;
  Message message{.channel = Channel::control,
                  .topic = std::string(receipts_topic),
                  .options = {.is_kept = stranded->is_for_kept,
                              .audience = {{addressee_of(to_string(stranded->source))}}}};
  if (stranded->is_for_kept) message.options.lifetime = kept_receipt_lifetime;
  wire::Writer out(message.data);
  out.fixed(stranded->source);
  wire::write_receipts(out, stranded->receipts);
  with_receipts = std::move(message);
}

void Engine::Layers::send_due(Time now) {
  fetch_due();
  for (auto& due : due_) {
    if (!due) continue;
    const SendResult sent = send(due->channel, due->topic, due->data, due->options, now, now);
    if (sent.status == SendStatus::busy) continue;
    if (due->channel == Channel::store) kept_.note_data_sent(*due, sent.seq);
    due.reset();
  }
  fetch_due();
}

bool Engine::has_all_options() const {
  return layers_->algorithm_->mode() == wire::Mode::reliable;
}

void Engine::set_interests(Interests interests) {
  layers_->inbox_.own_audiences().set_interests(std::move(interests));
  layers_->algorithm_->handle_interests();
}

void Engine::confirm(const Message& message, unsigned subscribers, Time now) {
  Layers& own = *layers_;
  if (!message.options.receipts || message.node == own.id_ ||
      (message.options.audience.interest && subscribers == 0)) {
    return;
  }
  own.algorithm_->confirm(message, {message.seq, own.id_, own.name_, subscribers}, now);
  own.fetch_due();
}

}  // namespace rldp
