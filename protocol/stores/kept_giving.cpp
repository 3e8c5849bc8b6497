// How kept messages leave this node: our own, and the data that neighbours ask for.

#include <algorithm>
#include <utility>

#include "protocol/stores/kept_messages.hpp"

namespace rldp::stores {
namespace {

/// Each holds the data of one message in memory.
constexpr std::size_t max_servings = 3;
constexpr std::size_t max_waiting_replies = 16;
/// By then the last pieces of a message have come, or been asked for.
constexpr Duration serving_afterglow = std::chrono::seconds(2);
constexpr Duration longest_serving_wait = std::chrono::seconds(60);
/// A way to the nodes that a message names is laid within this time, if there is one.
constexpr Duration way_patience = std::chrono::seconds(3);

}  // namespace

bool KeptMessages::has_room_for_own(const Message& fields, std::size_t data_bytes, Time now) {
  store_.advance(now);
  return store_.has_room_for_own(fields, data_bytes);
}

bool KeptMessages::waits_for_receipts(const MessageOptions& options, std::size_t data_bytes) {
  return options.is_kept && !options.audience.to.empty() && data_bytes > wire::max_packet_bytes;
}

void KeptMessages::keep_own(const Value& message, bool shows_receipts, Time now) {
  if (!message->options.is_kept || message->channel == Channel::store) return;
  store_.advance(now);
  const std::vector<Addressee>& to = message->options.audience.to;
  const bool waits = waits_for_receipts(message->options, message->data.size());
  Record& record = store_.add({.message = message,
                               .data_bytes = message->data.size(),
                               .is_for_us = parts_.inbox.own_audiences().is_addressed(to),
                               .is_passed_on = !waits,
                               .is_unsent = true,
                               .was_delivered = true});
  store_.fill(record, message);
  if (waits) {
    Awaited& awaited = awaited_[message->seq] = {to, shows_receipts, now};
    std::erase_if(awaited.unconfirmed, [&](Addressee name) {
      return parts_.inbox.own_audiences().is_addressed({&name, 1});
    });
  } else if (message->data.size() <= max_held_data_bytes ||
             parts_.neighborhood.view(now).neighbor_count() > 0) {
    unseen_.insert(message->id());
  }
  if (!waits && !to.empty()) exchange_.revise(now);
  store_.make_room();
}

void KeptMessages::count_own_as_sent() {
  std::erase_if(unseen_, [this](MessageId id) {
    Record* record = store_.find(id);
    if (record != nullptr && record->message->born + 2 * flight_time > store_.now()) return false;
    if (record != nullptr) store_.count_as_sent(*record);
    return true;
  });
}

bool KeptMessages::passes(const Receipt& receipt) {
  const auto found = awaited_.find(receipt.seq);
  if (found == awaited_.end()) return true;
  auto& [unconfirmed, shows_receipts, sent_at] = found->second;
  const std::array names{addressee_of(receipt.source), addressee_of(to_string(receipt.node))};
  const bool is_news =
      std::erase_if(unconfirmed, [&](auto name) { return contains(names, name); }) > 0;
  Record* record = store_.find(MessageId{parts_.self, receipt.seq});
  if (is_news && unconfirmed.empty() && record != nullptr) {
    store_.count_as_sent(*record);
    if (!record->is_passed_on && store_.goes_to_disk(*record->message))
      store_.add_task(Rest{record->message->id()});
  }
  return shows_receipts;
}

void KeptMessages::review_own(const std::function<bool(const Audience&)>& has_ways_to, Time now) {
  std::erase_if(unseen_, [this](MessageId id) { return store_.find(id) == nullptr; });
  for (auto entry = awaited_.begin(); entry != awaited_.end();) {
    auto& [seq, awaited] = *entry;
    Record* record = store_.find(MessageId{parts_.self, seq});
    entry = record == nullptr ? awaited_.erase(entry) : std::next(entry);
    if (record == nullptr || record->is_passed_on || awaited.unconfirmed.empty()) continue;
    if (parts_.outbox.progress_of(seq)) awaited.sent_at = now;
    if (now - awaited.sent_at > (has_ways_to({awaited.unconfirmed}) ? catch_up_ : way_patience)) {
      store_.pass_on(*record);
      exchange_.revise(now);
    }
  }
  std::erase_if(servings_, [&](Serving& serving) {
    if (serving.seq == 0) return now - serving.active_at > longest_serving_wait;
    if (parts_.outbox.progress_of(serving.seq)) serving.active_at = now;
    return now - serving.active_at > serving_afterglow;
  });
}

void KeptMessages::serve(const DataRequest& request, ShortId from) {
  const auto neighbor = parts_.neighborhood.table().find(from);
  if (neighbor == parts_.neighborhood.table().end() || replies_.size() == max_waiting_replies)
    return;
  const NodeId asker = neighbor->second.node;
  for (const Serving& serving : servings_) {
    if (serving.asker == asker && contains(request.keys, key_of(serving.id)))
      return replies_.push_back({from, key_of(serving.id)});
  }
  std::erase_if(servings_, [&](const Serving& serving) {
    return serving.seq != 0 && serving.asker == asker && !parts_.outbox.progress_of(serving.seq);
  });
  for (const TopicKey key : request.keys) {
    Record* record = store_.find(key);
    if (record == nullptr || record->data != KeptStore::Data::held) continue;
    // The promise has the asker wait, and then ask again.
    replies_.push_back({from, key});
    if (servings_.size() == max_servings || data_messages_.size() == max_servings) return;
    Serving& serving =
        servings_.emplace_back(Serving{asker, record->message->id(), 0, store_.now()});
    store_.count_as_sent(*record);
    if (record->message->data.size() == record->data_bytes)
      return queue_data(serving, record->message->data);
    return store_.add_task(Load{serving.id});
  }
  replies_.push_back({from, std::nullopt});
}

void KeptMessages::handle_loaded(MessageId id, std::optional<Bytes> data, Time now) {
  store_.advance(now);
  Record* record = store_.find(id);
  const auto serving = std::ranges::find_if(
      servings_, [&](const Serving& each) { return each.id == id && !each.is_loaded; });
  if (serving == servings_.end()) return;
  if (record != nullptr && data && data->size() == record->data_bytes)
    return queue_data(*serving, std::move(*data));
  servings_.erase(serving);
  if (record != nullptr && record->data == KeptStore::Data::held)
    store_.drop_data(*record, KeptStore::Data::wanted);
}

// It counts as kept, so that its loss is no gap: the asker just asks again.
void KeptMessages::queue_data(Serving& serving, Bytes data) {
  serving.is_loaded = true;
  Bytes topic;
  wire::Writer(topic).fixed(key_of(serving.id));
  data_messages_.push_back(
      {.channel = Channel::store,
       .topic = std::string(as_text(topic)),
       .data = std::move(data),
       .options = {.priority = store_.find(serving.id)->message->options.priority,
                   .is_kept = true,
                   .audience = {{addressee_of(to_string(serving.asker))}}}});
}

std::optional<Message> KeptMessages::poll_data_message() {
  if (data_messages_.empty()) return std::nullopt;
  Message message = std::move(data_messages_.front());
  data_messages_.pop_front();
  return message;
}

void KeptMessages::note_data_sent(const Message& message, Sequence seq) {
  const auto key = wire::Reader(as_bytes(message.topic)).fixed<TopicKey>();
  for (Serving& serving : servings_) {
    if (key_of(serving.id) != key ||
        message.options.audience.to[0] != addressee_of(to_string(serving.asker))) {
      continue;
    }
    serving.seq = seq;
    serving.active_at = store_.now();
  }
}

}  // namespace rldp::stores
