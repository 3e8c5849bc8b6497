#include "lib/latest/latest_values.hpp"

#include <algorithm>

#include "lib/latest/comparison.hpp"

namespace rldp::latest {
namespace {

constexpr std::size_t max_waiting_queries = 16;
/// A value that comes later than this was not just mended late, so our neighbours may lack it too.
constexpr Duration mending_time = std::chrono::seconds(4);
constexpr unsigned announcements_of_a_revision = 4;
constexpr Duration announcement_gap = std::chrono::milliseconds(80);

}  // namespace

LatestValues::LatestValues(NodeId self, Inbox& inbox, const Neighborhood& neighborhood,
                           Random& random, Stats& stats, MemoryLimit limit, Time now)
    : self_(self),
      started_(now),
      inbox_(inbox),
      neighborhood_(neighborhood),
      stats_(stats),
      store_(self, limit),
      fetcher_(store_, neighborhood, random) {
  store_.advance(now);
}

bool LatestValues::has_room_for_own(std::string_view topic, Time now) {
  store_.advance(now);
  const TwoHopView& view = neighborhood_.view(now);
  return store_.has_room_for_own(
      topic, [&](NodeId node) { return view.find(short_id(node)).has_value(); });
}

void LatestValues::keep_own(const Value& message) {
  if (is_value(*message)) keep(message);
}

ValueStore::Entry* LatestValues::keep(const Value& value) {
  const std::uint64_t pushed_out = store_.pushed_out();
  ValueStore::Entry* entry = store_.put(value);
  stats_.dropped_over_limit += store_.pushed_out() - pushed_out;
  if (entry == nullptr) return nullptr;
  if (entry->is_settled && store_.now() - value->born > mending_time) revise(store_.now());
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
  fetcher_.count_frame(from, now);
  for (const wire::Note& carried : body.notes) {
    if (carried.kind != wire::NoteKind::latest) continue;
    auto note = parse_note(carried.bytes, from, arrived);
    if (!note) {
      ++stats_.dropped_malformed;
      continue;
    }
    auto* query = std::get_if<ValueQuery>(&note->content);
    const auto* answer = std::get_if<ValueAnswer>(&note->content);
    const bool gained = answer != nullptr && take_answer(*answer, now);
    fetcher_.hear(from, note->summary, query != nullptr, now);
    if (answer != nullptr && answer->asker == short_id(self_)) {
      fetcher_.handle(*answer, from, gained, now);
    }
    if (query != nullptr && query->addressee == short_id(self_)) {
      std::erase_if(queries_, [&](const auto& waiting) { return waiting.first == from; });
      if (queries_.size() < max_waiting_queries) {
        queries_.emplace_back(from, std::move(query->holdings));
      }
    }
  }
}

bool LatestValues::take_answer(const ValueAnswer& answer, Time now) {
  bool gained = false;
  for (const Tombstone& tombstone : answer.tombstones) {
    gained |= store_.retire(tombstone.key, tombstone.seq);
  }
  if (gained) revise(now);
  for (const Value& value : answer.values) gained |= take_fetched(value, now);
  return gained;
}

bool LatestValues::take_fetched(const Value& value, Time now) {
  // One that would be the next to give way is not taken, or it might come and go without end.
  ValueStore::Entry* entry =
      value->node == self_ || store_.would_drop(*value) ? nullptr : keep(value);
  if (entry == nullptr || !entry->value) return false;
  ++stats_.values_fetched;
  inbox_.excuse(*value, now);
  if (fetcher_.is_catching_up()) revise(now);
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

void LatestValues::revise(Time now) {
  if (!revision_was_told_) return;
  ++revision_;
  revision_was_told_ = false;
  announcements_left_ = announcements_of_a_revision;
  next_announcement_ = now + fetcher_.draw_turn();
}

Time LatestValues::announce_at() const {
  if (announcements_left_ == 0 || fetcher_.is_fetching()) return never;
  return std::max(next_announcement_, announcements_.ready_at());
}

bool LatestValues::take_announcement(Time now) {
  if (announce_at() > now) return false;
  if (revision_was_told_ && fetcher_.all_agree(now)) {
    announcements_left_ = 0;
    return false;
  }
  --announcements_left_;
  announcements_.take(now);
  next_announcement_ = now + announcement_gap + fetcher_.draw_turn();
  return true;
}

void LatestValues::add_note(wire::Body& body, ValueNote note, Time now) {
  note.summary = {store_.root(), revision_};
  revision_was_told_ = true;
  body.notes.push_back({wire::NoteKind::latest, encode_note(note, now)});
}

void LatestValues::extend_hello(wire::Body& body, Time now) {
  store_.advance(now);
  if (!store_.empty()) add_note(body, {}, now);
}

Time LatestValues::deadline() const {
  return queries_.empty() ? std::min(fetcher_.deadline(), announce_at()) : long_ago;
}

bool LatestValues::poll(wire::Body& body, std::size_t room, Time now) {
  if (deadline() > now) return false;
  store_.advance(now);
  room -= wire::size_bound(wire::Note{.kind = wire::NoteKind::latest});
  ValueNote note;
  if (!queries_.empty()) {
    ValueAnswer answer = compare(store_, queries_.front().second, room);
    answer.asker = queries_.front().first;
    queries_.pop_front();
    note.content = std::move(answer);
  } else if (auto query = fetcher_.poll(room, now)) {
    note.content = std::move(*query);
  } else if (!take_announcement(now)) {
    return false;
  }
  ++stats_.value_notes_sent;
  add_note(body, std::move(note), now);
  return true;
}

}  // namespace rldp::latest
