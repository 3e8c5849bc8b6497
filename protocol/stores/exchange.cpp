#include "protocol/stores/exchange.hpp"

#include <algorithm>

#include "protocol/stores/comparison.hpp"

namespace rldp::stores {
namespace {

constexpr std::size_t max_waiting_queries = 16;
constexpr unsigned announcements_of_a_revision = 4;
constexpr Duration announcement_gap = std::chrono::milliseconds(80);

}  // namespace

bool Exchange::handle(const wire::Body& body, ShortId from, Time arrived, Time now,
                      const Take& take) {
  fetcher_.count_frame(from, now);
  bool is_revised = false;
  for (const wire::Note& carried : body.notes) {
    if (carried.kind != kind_) continue;
    auto note = parse_note(carried.bytes, from, arrived);
    if (!note) {
      ++stats_.dropped_malformed;
      continue;
    }
    const bool gained = take(*note);
    auto* query = std::get_if<ValueQuery>(&note->content);
    const auto* answer = std::get_if<ValueAnswer>(&note->content);
    is_revised |= fetcher_.hear(from, note->summary, query != nullptr, now);
    if (answer != nullptr && answer->asker == self_) fetcher_.handle(*answer, from, gained, now);
    if (query != nullptr && query->addressee == self_) {
      std::erase_if(queries_, [&](const auto& waiting) { return waiting.first == from; });
      if (queries_.size() < max_waiting_queries)
        queries_.emplace_back(from, std::move(query->holdings));
    }
  }
  return is_revised;
}

void Exchange::revise(Time now) {
  if (!revision_was_told_) return;
  ++revision_;
  revision_was_told_ = false;
  announcements_left_ = announcements_of_a_revision;
  next_announcement_ = now + fetcher_.draw_turn();
}

Time Exchange::announce_at() const {
  if (announcements_left_ == 0 || fetcher_.is_fetching()) return never;
  return std::max(next_announcement_, announcements_.ready_at());
}

bool Exchange::take_announcement(Time now) {
  if (announce_at() > now) return false;
  if (revision_was_told_ &&
      fetcher_.all_agree(kind_ == wire::NoteKind::latest ? wire::extensible : wire::knows_audiences,
                         now)) {
    announcements_left_ = 0;
    return false;
  }
  --announcements_left_;
  announcements_.take(now);
  next_announcement_ = now + announcement_gap + fetcher_.draw_turn();
  return true;
}

void Exchange::add_note(wire::Body& body, ValueNote note, Time now) {
  if (!body.hello) ++stats_.value_notes_sent;
  note.summary = {store_.root(), revision_};
  revision_was_told_ = true;
  body.notes.push_back({kind_, encode_note(note, now)});
}

void Exchange::extend_hello(wire::Body& body, Time now) {
  if (!store_.empty()) add_note(body, {}, now);
}

Time Exchange::deadline() const {
  return queries_.empty() ? std::min(fetcher_.deadline(), announce_at()) : long_ago;
}

bool Exchange::poll(wire::Body& body, std::size_t room, Time now) {
  if (deadline() > now) return false;
  room -= wire::size_bound(wire::Note{.kind = kind_});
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
  add_note(body, std::move(note), now);
  return true;
}

}  // namespace rldp::stores
