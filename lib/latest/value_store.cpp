#include "lib/latest/value_store.hpp"

#include <algorithm>

namespace rldp::latest {
namespace {
constexpr std::size_t max_past_roots = 64;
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

bool ValueStore::has_room_for_own(std::string_view topic) const {
  if (own_count_ < max_own_values && values_.size() < max_values) return true;
  const auto found = entries_.find(key_of(self_, topic));
  return found != entries_.end() && found->second.value;
}

ValueStore::Entry* ValueStore::put(Value value) {
  const TopicKey key = key_of(value->node, value->topic);
  const auto [place, is_new] = entries_.try_emplace(key);
  Entry& entry = place->second;
  if (!is_new) {
    if (value->seq <= entry.seq) return nullptr;
    leave(key, entry);
  }
  entry = {.seq = value->seq};
  if (values_.size() < max_held_values) entry.value = std::move(value);
  enter(key, entry);
  return &entry;
}

bool ValueStore::retire(TopicKey key, Sequence seq) {
  const auto found = entries_.find(key);
  if (found == entries_.end() || seq <= found->second.seq) return false;
  if (found->second.value && found->second.value->node == self_) return false;
  leave(key, found->second);
  found->second = {.seq = seq};
  enter(key, found->second);
  return true;
}

void ValueStore::leave(TopicKey key, const Entry& entry) {
  (entry.value ? values_ : tombstones_).erase({entry.changes_at, key});
  if (entry.value && entry.value->node == self_) --own_count_;
  if (entry.is_settled) toggle(entry.fingerprint);
}

void ValueStore::enter(TopicKey key, Entry& entry) {
  if (entry.value && entry.value->expiry() <= now_) entry.value.reset();
  entry.is_settled = entry.value && entry.value->born + flight_time <= now_;
  if (!entry.value) {
    if (tombstones_.size() == max_tombstones) forget_first_tombstone();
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
  if (entry.value->node == self_) ++own_count_;
  values_.emplace(entry.changes_at, key);
}

void ValueStore::toggle(Fingerprint fingerprint) {
  if (past_roots_.size() == max_past_roots) past_roots_.pop_front();
  past_roots_.emplace_back(root_, now_);
  root_ ^= fingerprint;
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

ValueStore::Span ValueStore::within(KeyRange range) const {
  return {entries_.lower_bound(range.first()), entries_.upper_bound(range.last())};
}

std::vector<Value> ValueStore::values(Time now) const {
  std::vector<Value> alive;
  for (const auto& [key, entry] : entries_) {
    if (entry.value && entry.value->expiry() > now) alive.push_back(entry.value);
  }
  return alive;
}

bool ValueStore::had_root(Fingerprint root) const {
  return root == root_ ||
         std::any_of(past_roots_.begin(), past_roots_.end(), [&](const auto& past) {
           return past.first == root && now_ - past.second < flight_time;
         });
}

std::array<Fingerprint, KeyRange::parts> ValueStore::fingerprints(KeyRange range) const {
  std::array<Fingerprint, KeyRange::parts> parts{};
  for (const auto& [key, entry] : within(range)) {
    if (entry.is_settled) parts.at(range.part_of(key)) ^= entry.fingerprint;
  }
  return parts;
}

}  // namespace rldp::latest
