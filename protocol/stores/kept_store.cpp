#include "protocol/stores/kept_store.hpp"

#include <algorithm>
#include <vector>

namespace rldp::stores {
namespace {

constexpr std::size_t usual_max_records = 32768;
constexpr std::size_t usual_memory_quota = std::size_t{24} << 20;
/// What a message takes of a quota beside its topic and data.
constexpr std::size_t record_overhead = 200;
/// None replaces another, so a kept message is listed with the first number, and its tombstone with
/// the second.
constexpr Sequence alive_version = 1;
constexpr Sequence expired_version = 2;
/// Without a disk, ages differ only by the time in transit.
constexpr Duration short_tombstone_time = std::chrono::seconds(30);

std::uint64_t cost_of(const Message& fields, std::size_t data_bytes) {
  return std::uint64_t{record_overhead} + fields.topic.size() + data_bytes;
}

auto rank_of(const KeptStore::Record& record) {
  const Message& message = *record.message;
  return std::tuple(record.is_unsent, -static_cast<int>(message.options.priority), message.born,
                    message.id());
}

Value fields_of(const Message& whole) {
  return std::make_shared<Message>(Message{whole.node,
                                           whole.seq,
                                           whole.source,
                                           whole.channel,
                                           whole.topic,
                                           {},
                                           whole.options,
                                           whole.born,
                                           whole.via});
}

}  // namespace

KeptStore::KeptStore(std::optional<std::uint64_t> disk_quota, MemoryLimit limit, Stats& stats)
    : has_disk_(disk_quota.has_value()),
      max_records_(limit.scaled(usual_max_records)),
      stats_(stats),
      accounts_{Account{limit.scaled(usual_memory_quota)}, Account{disk_quota.value_or(0)}} {}

void KeptStore::advance(Time now) {
  now_ = now;
  while (!expiries_.empty() && expiries_.begin()->first <= now) bury(expiries_.begin()->second);
  while (!tombstones_.empty() &&
         (tombstones_.begin()->first <= now || tombstones_.size() > max_records_))
    entries_.erase(tombstones_.extract(tombstones_.begin()).value().second);
  while (!in_flight_.empty() && in_flight_.begin()->first <= now) {
    const MessageId id = in_flight_.extract(in_flight_.begin()).value().second;
    if (const Record* record = find(id)) list(*record);
  }
}

KeptStore::Record* KeptStore::find(MessageId id) {
  const auto found = records_.find(id);
  return found == records_.end() ? nullptr : &found->second;
}

KeptStore::Record* KeptStore::find(TopicKey key) {
  const auto found = entries_.find(key);
  return found == entries_.end() || !found->second.value ? nullptr
                                                         : find(found->second.value->id());
}

bool KeptStore::has_expired(MessageId id) const {
  const auto found = tombstones_.empty() ? entries_.end() : entries_.find(key_of(id));
  return found != entries_.end() && !found->second.value;
}

bool KeptStore::expire(TopicKey key) {
  const Record* record = find(key);
  if (record != nullptr) bury(record->message->id());
  return record != nullptr;
}

void KeptStore::bury(MessageId id) {
  const bool is_durable = records_.at(id).message->options.durable;
  forget(id);
  entries_[key_of(id)] = {.seq = expired_version};
  tombstones_.emplace(now_ + (is_durable ? max_lifetime : short_tombstone_time), key_of(id));
}

bool KeptStore::has_room_for_own(const Message& fields, std::size_t data_bytes) const {
  const auto unsent_count = [&] {
    return std::ranges::count_if(records_, [](auto& entry) { return entry.second.is_unsent; });
  };
  const Account& account = accounts_.at(goes_to_disk(fields));
  return account.unsent + cost_of(fields, data_bytes) <= account.quota &&
         (records_.size() < max_records_ - max_records_ / 8 ||
          std::cmp_less(unsent_count(), max_records_ - max_records_ / 8));
}

bool KeptStore::would_forget(const Message& message) const {
  return records_.size() > max_records_ / 2 && message.born <= newest_forgotten_ + flight_time;
}

// One that names its audience does not come to the others by itself, so it is compared at once.
void KeptStore::list(const Record& record) {
  if (!record.is_passed_on) return;
  const Message& message = *record.message;
  const TopicKey key = key_of(message.id());
  Entry& entry = entries_[key];
  entry.seq = alive_version;
  entry.value = record.message;
  entry.data_bytes = record.data_bytes;
  entry.is_given_up =
      record.data == Data::given_up || (record.data == Data::wanted && record.is_scarce);
  if (entry.is_settled) return;
  if (message.born + flight_time > now_ && message.options.audience.to.empty()) {
    in_flight_.emplace(message.born + flight_time, message.id());
    return;
  }
  entry.is_settled = true;
  entry.fingerprint = fingerprint_of(key, alive_version);
  toggle(entry.fingerprint);
}

void KeptStore::enter(const Record& record) {
  const Message& message = *record.message;
  if (record.data == Data::wanted)
    wanted_.emplace(message.options.priority, message.born, message.id());
  if (record.data == Data::held) {
    Account& account = account_of(message);
    account.used += cost_of(message, record.data_bytes);
    if (record.is_unsent) account.unsent += cost_of(message, record.data_bytes);
    account.held.insert(rank_of(record));
  }
  list(record);
}

void KeptStore::leave(const Record& record) {
  const Message& message = *record.message;
  if (record.data == Data::wanted)
    wanted_.erase({message.options.priority, message.born, message.id()});
  if (record.data != Data::held) return;
  Account& account = account_of(message);
  account.used -= cost_of(message, record.data_bytes);
  if (record.is_unsent) account.unsent -= cost_of(message, record.data_bytes);
  account.held.erase(rank_of(record));
}

KeptStore::Record& KeptStore::add(Record record) {
  const MessageId id = record.message->id();
  if (record.data != Data::held && !record.message->data.empty())
    record.message = fields_of(*record.message);
  expiries_.emplace(record.message->expiry(), id);
  Record& added = records_.emplace(id, std::move(record)).first->second;
  enter(added);
  return added;
}

void KeptStore::fill(Record& record, const Value& whole) {
  leave(record);
  const bool is_written = goes_to_disk(*whole);
  if (is_written)
    add_task(
        Keep{{whole, whole->data.size(), record.is_for_us, record.is_passed_on || record.is_unsent},
             record.is_for_us && !record.was_delivered});
  if (!is_written || whole->data.size() <= max_held_data_bytes) {
    expiries_.erase({record.message->expiry(), whole->id()});
    expiries_.emplace(whole->expiry(), whole->id());
    record.message = whole;
  }
  record.data_bytes = whole->data.size();
  record.data = Data::held;
  enter(record);
}

void KeptStore::drop_data(Record& record, Data then) {
  leave(record);
  record.message = fields_of(*record.message);
  record.data = then;
  record.is_unsent = false;
  enter(record);
}

void KeptStore::pass_on(Record& record) {
  record.is_passed_on = true;
  list(record);
}

void KeptStore::count_as_sent(Record& record) {
  leave(record);
  record.is_unsent = false;
  enter(record);
}

void KeptStore::forget(MessageId id) {
  const Record& record = records_.at(id);
  leave(record);
  if (goes_to_disk(*record.message)) add_task(Discard{id, true});
  if (const auto entry = entries_.extract(key_of(id)); entry && entry.mapped().is_settled)
    toggle(entry.mapped().fingerprint);
  expiries_.erase({record.message->expiry(), id});
  in_flight_.erase({record.message->born + flight_time, id});
  records_.erase(id);
}

void KeptStore::make_room() {
  const auto give_up = [this](Record& record) {
    ++stats_.kept_given_up;
    if (goes_to_disk(*record.message)) add_task(Discard{record.message->id(), false});
    drop_data(record, Data::given_up);
  };
  for (Account& account : accounts_) {
    while (account.used > account.quota)
      give_up(records_.at(std::get<MessageId>(*account.held.begin())));
  }
  if (records_.size() <= max_records_) return;
  // Several go at once, since choosing takes a look at all.
  std::vector<std::tuple<bool, Time, MessageId>> oldest_first;
  oldest_first.reserve(records_.size());
  for (const auto& [id, record] : records_)
    oldest_first.emplace_back(record.is_unsent, record.message->born, id);
  std::ranges::sort(oldest_first);
  oldest_first.resize(records_.size() - (max_records_ - max_records_ / 16));
  for (const auto& [is_unsent, born, id] : oldest_first) {
    if (Record& record = records_.at(id); record.data == Data::held) give_up(record);
    newest_forgotten_ = std::max(newest_forgotten_, born);
    forget(id);
  }
}

std::optional<StoreTask> KeptStore::poll_task() {
  if (tasks_polled_ < tasks_.size()) return std::move(tasks_[tasks_polled_++]);
  tasks_polled_ = 0;
  tasks_.clear();
  return std::nullopt;
}

}  // namespace rldp::stores
