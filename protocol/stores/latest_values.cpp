#include "protocol/stores/latest_values.hpp"

#include <algorithm>

namespace rldp::stores {
namespace {

/// A value that comes later than this was not just mended late, so our neighbours may lack it too.
constexpr Duration mending_time = std::chrono::seconds(4);
}  // namespace

LatestValues::LatestValues(NodeId self, Inbox& inbox, const Neighborhood& neighborhood,
                           Random& random, Stats& stats, MemoryLimit limit, Time now)
    : self_(self),
      started_(now),
      inbox_(inbox),
      neighborhood_(neighborhood),
      stats_(stats),
      store_(self, limit),
      exchange_(short_id(self), wire::NoteKind::latest, store_, neighborhood, random, stats) {
  store_.advance(now);
}

bool LatestValues::has_room_for_own(std::string_view topic, Time now) {
  store_.advance(now);
  const TwoHopView& view = neighborhood_.view(now);
  return store_.has_room_for_own(
      topic, [&](NodeId node) { return view.find(short_id(node)).has_value(); });
}

void LatestValues::keep_own(const Value& message) {
  if (!is_value(*message)) return;
  const ValueStore::Entry* before = store_.find(*message);
  const bool is_first = before == nullptr || !before->value;
  keep(message);
  for (std::size_t life = 0; is_first && life < earlier_lives_.size(); ++life)
    retire_if_replaced(earlier_lives_[life], message->topic);
}

// A clone of our card has our earlier lives too, but another name, and one of them may still run.
bool LatestValues::retire_if_replaced(NodeId life, const std::string& topic) {
  if (!contains(earlier_lives_, life)) return false;
  const ValueStore::Entry* ours = store_.find({.node = self_, .topic = topic});
  const ValueStore::Entry* earlier = store_.find({.node = life, .topic = topic});
  if (ours == nullptr || earlier == nullptr || !ours->value || !earlier->value ||
      earlier->value->source != ours->value->source ||
      earlier->value->born > started_ + flight_time ||
      !store_.retire(key_of(life, topic), earlier->seq + 1)) {
    return false;
  }
  exchange_.revise(store_.now());
  return true;
}

ValueStore::Entry* LatestValues::keep(const Value& value) {
  const std::uint64_t pushed_out = store_.pushed_out();
  ValueStore::Entry* entry = store_.put(value);
  stats_.dropped_over_limit += store_.pushed_out() - pushed_out;
  if (entry == nullptr) return nullptr;
  if (entry->is_settled && store_.now() - value->born > mending_time)
    exchange_.revise(store_.now());
  return entry;
}

std::optional<Event> LatestValues::poll_event() {
  // Fetched values go first. They are in the store, so whatever of the inbox's passes is newer.
  if (!events_.empty()) {
    Event event = std::move(events_.front());
    events_.pop_front();
    return event;
  }
  while (auto event = inbox_.poll_event()) {
    if (const auto* delivery = std::get_if<Delivery>(&*event); delivery && !passes(*delivery)) {
      continue;
    }
    if (auto* ordered = std::get_if<OrderedDelivery>(&*event); ordered && !passes(*ordered)) {
      continue;
    }
    return event;
  }
  return std::nullopt;
}

bool LatestValues::passes(const Delivery& delivery) {
  const Message& message = *delivery.message;
  if (message.node == self_) return true;
  if (!is_value(message)) {
    // A value that has crossed an outdated node looks like any message.
    const ValueStore::Entry* fetched = store_.find(message);
    return fetched == nullptr || fetched->seq != message.seq;
  }
  ValueStore::Entry* entry = keep(delivery.message);
  if (entry != nullptr) entry->out_of_turn = delivery.out_of_turn;
  return entry != nullptr;
}

bool LatestValues::passes(OrderedDelivery& delivery) const {
  const Message& message = *delivery.message;
  const ValueStore::Entry* entry = message.node == self_ ? nullptr : store_.find(message);
  if (entry == nullptr) return true;
  delivery.was_out_of_turn = entry->seq == message.seq && entry->out_of_turn;
  return entry->seq <= message.seq || !is_value(message);
}

void LatestValues::handle(const wire::Body& body, ShortId from, Time arrived, Time now) {
  store_.advance(now);
  exchange_.handle(body, from, arrived, now, [this](const ValueNote& note) {
    const auto* answer = std::get_if<ValueAnswer>(&note.content);
    return answer != nullptr && take_answer(*answer, store_.now());
  });
}

bool LatestValues::take_answer(const ValueAnswer& answer, Time now) {
  bool gained = false;
  for (const Tombstone& tombstone : answer.tombstones) {
    gained |= store_.retire(tombstone.key, tombstone.seq);
  }
  if (gained) exchange_.revise(now);
  for (const Value& value : answer.values) gained |= take_fetched(value, now);
  return gained;
}

bool LatestValues::take_fetched(const Value& value, Time now) {
  // One that would be the next to give way is not taken, or it might come and go without end.
  ValueStore::Entry* entry =
      value->node == self_ || store_.would_drop(*value) ? nullptr : keep(value);
  if (entry == nullptr || !entry->value) return false;
  if (retire_if_replaced(value->node, value->topic)) return true;
  ++stats_.values_fetched;
  inbox_.omit_from_gaps(*value, now);
  if (exchange_.is_catching_up()) exchange_.revise(now);
  const bool predates_start = value->born < started_;
  const bool came_as_message =
      !predates_start && neighborhood_.is_mixed(now) &&
      inbox_.has({stream_of(short_id(value->node), Lane::messages), value->seq});
  if (!came_as_message) {
    entry->out_of_turn = true;
    events_.emplace_back(
        Delivery{.message = value, .predates_start = predates_start, .out_of_turn = true});
  }
  return true;
}

void LatestValues::extend_hello(wire::Body& body, Time now) {
  store_.advance(now);
  exchange_.extend_hello(body, now);
}

bool LatestValues::poll(wire::Body& body, std::size_t room, Time now) {
  if (deadline() > now) return false;
  store_.advance(now);
  return exchange_.poll(body, room, now);
}

}  // namespace rldp::stores
