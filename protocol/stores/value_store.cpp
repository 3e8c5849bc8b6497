#include "protocol/stores/value_store.hpp"

#include <algorithm>

#include "protocol/messages/stamp.hpp"

namespace rldp::stores {
namespace {
/// No source numbers more, so a tombstone that is further ahead is false.
constexpr double most_messages_a_second = 1e6;

/// A value that was sent after a higher number is said to have been shows that number to be false.
bool is_newer(const Message& value, const ValueStore::Entry& known) {
  if (value.seq > known.seq) return value.seq != known.disproved || value.born > known.sent_by;
  if (known.last_seen) return value.seq > *known.last_seen && value.born > known.sent_by;
  return contradict({value.seq, value.born}, {known.seq, known.sent_by});
}

}  // namespace

void ValueStore::advance(Time now) {
  now_ = now;
  while (!values_.empty() && values_.begin()->first <= now) {
    const TopicKey key = values_.begin()->second;
    Entry& entry = entries_.at(key);
    leave(key, entry);
    enter(key, entry);
  }
  while (!tombstones_.empty() && tombstones_.begin()->first <= now) forget_first_tombstone();
}

bool ValueStore::has_room_for_own(std::string_view topic, const Lives::IsNear& is_near) const {
  const auto found = entries_.find(key_of(self_, topic));
  if (found != entries_.end() && found->second.value) return true;
  if (lives_.count_of(self_) >= std::min(max_own_values, limit_.scaled(max_values))) return false;
  const auto is_here = [&](NodeId node) { return node == self_ || is_near(node); };
  return values_.size() < max_values || lives_.count_of_present(is_here, now_) < max_values;
}

ValueStore::Entry* ValueStore::put(Value value) {
  const TopicKey key = key_of(value->node, value->topic);
  const auto known = entries_.find(key);
  if (known != entries_.end() && !is_newer(*value, known->second)) return nullptr;
  if (known == entries_.end() || !known->second.value) make_room();
  const auto [place, is_new] = entries_.try_emplace(key);
  Entry& entry = place->second;
  if (!is_new) leave(key, entry);
  entry = {.seq = value->seq,
           .sent_by = value->born,
           .disproved = value->seq <= entry.seq ? entry.seq : entry.disproved,
           .value = std::move(value)};
  enter(key, entry);
  return &entry;
}

/// Several go at once, since choosing takes a look at every life.
void ValueStore::make_room() {
  if (values_.size() < limit_.scaled(max_held_values)) return;
  for (const TopicKey key : lives_.first_to_give_way(self_, values_.size() / 64)) {
    Entry& entry = entries_.at(key);
    ++pushed_out_;
    newest_pushed_out_ = std::max(newest_pushed_out_, entry.sent_by);
    leave(key, entry);
    entry.value.reset();
    enter(key, entry);
  }
}

bool ValueStore::would_drop(const Message& value) const {
  return values_.size() > limit_.scaled(max_held_values) / 2 &&
         value.born <= newest_pushed_out_ + flight_time;
}

bool ValueStore::retire(TopicKey key, Sequence seq) {
  const auto found = entries_.find(key);
  if (found == entries_.end() || seq <= found->second.seq) return false;
  Entry& entry = found->second;
  if (seq == entry.disproved || (entry.value && entry.value->node == self_)) return false;
  const double seconds = to_seconds(now_ - entry.sent_by + flight_time);
  if (static_cast<double>(seq - entry.seq) > seconds * most_messages_a_second) return false;
  leave(key, entry);
  entry = {.seq = seq,
           .sent_by = now_,
           .last_seen = entry.last_seen.value_or(entry.seq),
           .disproved = entry.disproved};
  enter(key, entry);
  return true;
}

void ValueStore::leave(TopicKey key, const Entry& entry) {
  (entry.value ? values_ : tombstones_).erase({entry.changes_at, key});
  if (entry.value) lives_.remove(key, *entry.value);
  if (entry.is_settled) toggle(entry.fingerprint);
}

void ValueStore::enter(TopicKey key, Entry& entry) {
  if (entry.value && entry.value->expiry() <= now_) entry.value.reset();
  entry.is_settled = entry.value && entry.value->born + flight_time <= now_;
  if (!entry.value) {
    if (tombstones_.size() == limit_.scaled(max_tombstones)) forget_first_tombstone();
    entry.changes_at = now_ + max_lifetime;
    tombstones_.emplace(entry.changes_at, key);
    return;
  }
  entry.changes_at = entry.value->expiry();
  if (entry.is_settled) {
    entry.fingerprint = fingerprint_of(key, entry.seq);
    toggle(entry.fingerprint);
  } else {
    entry.changes_at = std::min(entry.changes_at, entry.value->born + flight_time);
  }
  lives_.add(key, *entry.value);
  values_.emplace(entry.changes_at, key);
}

void ValueStore::forget_first_tombstone() {
  entries_.erase(tombstones_.begin()->second);
  tombstones_.erase(tombstones_.begin());
}

const ValueStore::Entry* ValueStore::find(const Message& message) const {
  if (empty() || message.channel != Channel::application) return nullptr;
  const auto found = entries_.find(key_of(message.node, message.topic));
  return found == entries_.end() ? nullptr : &found->second;
}

std::vector<Value> ValueStore::values(Time now) const {
  std::vector<Value> alive;
  for (const auto& [key, entry] : entries_) {
    if (entry.value && entry.value->expiry() > now) alive.push_back(entry.value);
  }
  return alive;
}

}  // namespace rldp::stores
