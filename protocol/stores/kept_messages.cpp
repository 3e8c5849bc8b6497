// What is kept, and what of it is delivered.

#include "protocol/stores/kept_messages.hpp"

#include <algorithm>
#include <utility>

#include "protocol/base/limits.hpp"

namespace rldp::stores {
namespace {

using Data = KeptStore::Data;

constexpr Duration pause_after_failed_write = std::chrono::seconds(10);
/// A message that is younger than this may come by itself, though nothing else has shown it.
constexpr Duration longest_flight = std::chrono::seconds(3);

bool is_keepable(const Message& message) {
  return message.options.is_kept && message.channel != Channel::store && message.options.lifetime &&
         *message.options.lifetime <= max_lifetime;
}

}  // namespace

KeptMessages::KeptMessages(const Parts& parts, const std::optional<StateConfig>& state,
                           Duration catch_up, MemoryLimit limit, Time now)
    : parts_(parts),
      has_disk_(state.has_value()),
      earlier_lives_(state ? state->earlier_lives : std::vector<NodeId>{}),
      started_(now),
      catch_up_(catch_up),
      limit_(limit),
      store_(state ? std::optional(state->quota_bytes) : std::nullopt, limit, parts.stats),
      exchange_(short_id(parts.self), wire::NoteKind::kept, store_, parts.neighborhood,
                parts.random, parts.stats),
      requests_(store_, parts.neighborhood) {
  store_.advance(now);
}

void KeptMessages::restore(const KeptMessage& kept, Time now) {
  store_.advance(now);
  const MessageId id = kept.message->id();
  if (store_.find(id) != nullptr || store_.has_expired(id)) return;
  auto message = std::make_shared<Message>(*kept.message);
  message->options.is_kept = message->options.durable = true;
  message->options.lifetime = message->options.lifetime.value_or(max_lifetime);
  const bool is_unsent =
      kept.is_passed_on && !kept.is_given_up && contains(earlier_lives_, id.node);
  store_.add({.message = std::move(message),
              .data_bytes = kept.data_bytes,
              .data = kept.is_given_up ? Data::given_up : Data::held,
              .is_for_us = kept.is_for_us,
              .is_passed_on = kept.is_passed_on,
              .is_unsent = is_unsent,
              .was_delivered = true,
              .was_out_of_turn = true});
  if (is_unsent) unseen_.insert(id);
  store_.make_room();
}

void KeptMessages::handle_unkept(MessageId id, Time now) {
  Record* record = store_.find(id);
  if (record == nullptr || record->data != Data::held) return;
  store_.drop_data(*record, id.node == parts_.self ? Data::given_up : Data::wanted);
  requests_.pause_until(now + pause_after_failed_write);
}

// Without a disk, a node could not tell what it had delivered before it started.
bool KeptMessages::is_due_here(const Message& message) const {
  return parts_.inbox.own_audiences().is_addressed(message.options.audience.to) &&
         (store_.goes_to_disk(message) ||
          (message.born >= started_ && message.channel != Channel::files));
}

bool KeptMessages::is_coming(const Message& message) const {
  const Duration age = store_.now() - message.born;
  if (parts_.inbox.is_assembling(message.id())) return true;
  if (message.born < started_ || age > catch_up_ || !is_due_here(message)) return false;
  return parts_.inbox.awaits(message.id()).value_or(age < longest_flight);
}

bool KeptMessages::passes(const Event& event) {
  if (const auto* delivery = std::get_if<Delivery>(&event)) return passes(*delivery);
  if (const auto* ordered = std::get_if<OrderedDelivery>(&event)) {
    const Record* record = store_.find(ordered->message->id());
    return ordered->message->channel != Channel::store &&
           (record == nullptr ? !store_.has_expired(ordered->message->id())
                              : !record->was_out_of_turn);
  }
  if (const auto* receipt = std::get_if<Receipt>(&event)) return passes(*receipt);
  split(std::get<Gap>(event));
  return false;
}

bool KeptMessages::passes(const Delivery& delivery) {
  const Value& whole = delivery.message;
  if (whole->node == parts_.self) return true;
  if (whole->channel == Channel::store) {
    take_data(*whole);
    return false;
  }
  // One that has crossed an outdated node looks like any message.
  Record* record = store_.find(whole->id());
  if (record == nullptr && store_.has_expired(whole->id())) return false;
  if (record == nullptr && !is_keepable(*whole)) return true;
  if (record == nullptr) {
    record = &store_.add(
        {.message = whole,
         .data_bytes = whole->data.size(),
         .data = has_disk_ || whole->channel != Channel::files ? Data::wanted : Data::given_up,
         .is_passed_on = !waits_for_receipts(whole->options, whole->data.size())});
  }
  if (record->data == Data::wanted && is_keepable(*whole)) store_.fill(*record, whole);
  const bool is_news = !std::exchange(record->was_delivered, true);
  if (is_news) record->was_out_of_turn = delivery.out_of_turn;
  store_.make_room();
  return is_news;
}

// A message that the store knows of is no gap, unless its data proves not to be had.
void KeptMessages::split(const Gap& gap) {
  Gap rest = gap;
  const auto& records = store_.records();
  for (auto known = records.lower_bound({gap.node, gap.first});
       known != records.end() && known->first <= MessageId{gap.node, gap.last}; ++known) {
    const Sequence seq = known->first.seq;
    if (rest.first < seq) events_.emplace_back(Gap{gap.node, gap.source, rest.first, seq - 1});
    rest.first = seq + 1;
    --parts_.stats.messages_given_up;
  }
  if (rest.first <= rest.last) events_.emplace_back(std::move(rest));
}

std::optional<Event> KeptMessages::poll_event() {
  if (events_.empty()) return std::nullopt;
  Event event = std::move(events_.front());
  events_.pop_front();
  return event;
}

void KeptMessages::handle(const wire::Body& body, ShortId from, Time arrived, Time now) {
  store_.advance(now);
  if (exchange_.handle(body, from, arrived, now,
                       [this, from](const ValueNote& note) { return take(note, from); })) {
    requests_.wake(now);
  }
}

bool KeptMessages::take(const ValueNote& note, ShortId from) {
  if (store_.had_root(note.summary.root)) count_own_as_sent();
  const ShortId self = short_id(parts_.self);
  const auto* request = std::get_if<DataRequest>(&note.content);
  if (request != nullptr && request->addressee == self) serve(*request, from);
  const auto* reply = std::get_if<DataReply>(&note.content);
  if (reply != nullptr && reply->asker == self) requests_.handle(*reply, from, store_.now());
  const auto* answer = std::get_if<ValueAnswer>(&note.content);
  if (answer == nullptr) return false;
  bool gained = false;
  for (const Tombstone& tombstone : answer->tombstones) gained |= store_.expire(tombstone.key);
  for (const KeptMessage& kept : answer->kept) gained |= take_fetched(kept);
  if (gained) exchange_.revise(store_.now());
  return gained;
}

bool KeptMessages::take_fetched(const KeptMessage& kept) {
  const Message& message = *kept.message;
  const bool has_data = message.data.size() == kept.data_bytes && !kept.is_given_up;
  Record* record = store_.find(message.id());
  const bool is_news = record == nullptr || !record->is_passed_on;
  if (record == nullptr) {
    if (message.node == parts_.self || message.expiry() <= store_.now() || !is_keepable(message) ||
        store_.has_expired(message.id()) || store_.would_forget(message)) {
      return false;
    }
    parts_.inbox.introduce({message.node, message.source});
    const bool came_as_message =
        message.born >= started_ && parts_.neighborhood.is_mixed(store_.now()) &&
        parts_.inbox.has({stream_of(short_id(message.node), Lane::messages), message.seq});
    record = &store_.add({.message = kept.message,
                          .data_bytes = kept.data_bytes,
                          .is_for_us = is_due_here(message),
                          .is_scarce = kept.is_given_up,
                          .was_delivered = came_as_message});
    if ((message.channel == Channel::files && !has_disk_) ||
        kept.data_bytes > limit_.scaled(max_message_bytes)) {
      store_.drop_data(*record, Data::given_up);
      report_gap(*record);
    }
    requests_.wake(store_.now());
  }
  store_.pass_on(*record);
  if (has_data && record->data == Data::wanted) deliver_fetched(*record, kept.message);
  store_.make_room();
  return is_news;
}

void KeptMessages::take_data(const Message& carrier) {
  wire::Reader in(as_bytes(carrier.topic));
  Record* record = store_.find(in.fixed<TopicKey>());
  requests_.note_arrival(store_.now());
  if (record == nullptr || record->data != Data::wanted ||
      record->data_bytes != carrier.data.size())
    return;
  auto whole = std::make_shared<Message>(*record->message);
  whole->data = carrier.data;
  deliver_fetched(*record, whole);
  exchange_.revise(store_.now());
  store_.make_room();
}

void KeptMessages::deliver_fetched(Record& record, const Value& whole) {
  ++parts_.stats.kept_fetched;
  store_.fill(record, whole);
  if (whole->data.size() <= max_held_data_bytes && is_coming(*whole)) {
    early_.insert(whole->id());
  } else {
    deliver_out_of_turn(record, whole);
  }
}

void KeptMessages::deliver_out_of_turn(Record& record, const Value& whole) {
  if (!record.is_for_us || std::exchange(record.was_delivered, true)) return;
  record.was_out_of_turn = true;
  parts_.inbox.stop_awaiting(whole->id(), store_.now());
  if (parts_.inbox.take_receipts_in(*whole)) return;
  ++parts_.stats.messages_delivered;
  events_.emplace_back(Delivery{.message = whole, .out_of_turn = true});
}

void KeptMessages::report_gap(Record& record) {
  const Message& message = *record.message;
  if (!record.is_for_us || record.was_delivered || message.channel != Channel::application ||
      std::exchange(record.is_in_gap, true)) {
    return;
  }
  ++parts_.stats.messages_given_up;
  events_.emplace_back(Gap{message.node, message.source, message.seq, message.seq});
}

// A durable message that its holders have not given up is only waiting for the next of them.
void KeptMessages::report_unobtainable(Time now) {
  wanted_since_ = store_.wanted().empty() ? never : std::min(wanted_since_, now);
  if (std::max(wanted_since_, requests_.moved_at()) > now - catch_up_) return;
  wanted_since_ = now;
  for (const auto& [priority, born, id] : store_.wanted()) {
    Record* record = store_.find(id);
    if ((record->is_scarce || !record->message->options.durable) && !is_coming(*record->message))
      report_gap(*record);
  }
}

void KeptMessages::expire(const std::function<bool(const Audience&)>& has_ways_to, Time now) {
  store_.advance(now);
  std::erase_if(early_, [this](MessageId id) {
    Record* record = store_.find(id);
    if (record == nullptr || record->was_delivered) return true;
    if (is_coming(*record->message)) return false;
    if (record->data == Data::held) deliver_out_of_turn(*record, record->message);
    if (record->data == Data::given_up) report_gap(*record);
    return true;
  });
  if (const auto giver = requests_.giver(); giver && parts_.inbox.has_data_coming_from(*giver, now))
    requests_.wait_on(now);
  report_unobtainable(now);
  review_own(has_ways_to, now);
}

void KeptMessages::extend_hello(wire::Body& body, Time now) {
  store_.advance(now);
  exchange_.extend_hello(body, now);
}

Time KeptMessages::deadline() const {
  return replies_.empty() ? std::min(exchange_.deadline(), requests_.deadline()) : long_ago;
}

bool KeptMessages::poll(wire::Body& body, std::size_t room, Time now) {
  if (deadline() > now) return false;
  store_.advance(now);
  if (!replies_.empty()) {
    exchange_.add_note(body, {.content = replies_.front()}, now);
    replies_.pop_front();
    return true;
  }
  auto request = requests_.poll([this](const Message& each) { return is_coming(each); }, now);
  if (request) exchange_.add_note(body, {.content = std::move(*request)}, now);
  return request || exchange_.poll(body, room, now);
}

}  // namespace rldp::stores
