#include "protocol/roster/roster.hpp"

#include <algorithm>
#include <type_traits>
#include <utility>

#include "protocol/base/hash.hpp"

namespace rldp::roster {
namespace {

using std::chrono::seconds;

/// A neighbour is lost after this long, which is also how long a roll call waits for more answers.
constexpr Duration patience = seconds(10);
/// If other neighbours still list a lost one after this long, it lives, and they now watch it.
constexpr Duration watch_time = seconds(25);
/// Bounds the cost in a network whose nodes never stop moving.
constexpr Duration least_roll_interval = seconds(15);
/// A node has this long to answer, even if the answers of others never stop coming.
constexpr Duration longest_roll = seconds(30);
/// With no news for this long, a roll call has spread, and a neighbour that differs has missed
/// some.
constexpr Duration spreading_time = seconds(3);
/// A node that has gone stays listed for the host to notice.
constexpr Duration departure_memory = seconds(60);
constexpr Duration asking_interval = seconds(2);
/// Longer hellos are lost more often, and hold up urgent frames.
constexpr std::size_t max_note_bytes = 320;
/// While answers spread, each hello repeats this many in case of loss.
constexpr std::size_t repeats_per_hello = 8;
constexpr std::size_t max_wanted = 16;

template <typename Number>
bool is_later(Number number, Number than) {
  return static_cast<std::make_signed_t<Number>>(number - than) > 0;
}

std::uint32_t fingerprint_of(ShortId node, Revision revision) {
  Bytes bytes;
  wire::Writer out(bytes);
  out.fixed(node);
  out.fixed(revision);
  return static_cast<std::uint32_t>(hash_of(bytes));
}

}  // namespace

Roster::Roster(NodeDescription own, const Neighborhood& neighborhood, Stats& stats, Time now)
    : own_(std::move(own)), neighborhood_(neighborhood), stats_(stats), changed_at_(now) {
  revise_own(0, now);
}

void Roster::revise_own(Revision revision, Time now) {
  take_description({own_, revision}, now);
}

void Roster::set_faults(Faults faults, Time now) {
  if (std::exchange(own_.faults, faults) == faults) return;
  revise_own(static_cast<Revision>(entries_.at(short_id(own_.node)).revision + 1), now);
}

void Roster::begin_roll(RollNumber roll, Time now) {
  summary_ = {roll};
  called_at_ = now;
  for (auto& [id, entry] : entries_) {
    if (std::exchange(entry.has_answered, false)) entry.doubted_since = now;
  }
  take_answer({short_id(own_.node), entries_.at(short_id(own_.node)).revision}, now);
}

Roster::Entry* Roster::take_answer(RollAnswer answer, Time now) {
  if (entries_.size() >= max_members && !entries_.contains(answer.node)) {
    ++stats_.dropped_over_limit;
    return nullptr;
  }
  const auto [place, is_new] = entries_.try_emplace(answer.node);
  Entry& entry = place->second;
  const bool is_revised = is_new || is_later(answer.revision, entry.revision);
  if (entry.has_answered && !is_revised) {
    // A neighbour that tells an earlier revision has yet to hear ours.
    if (answer.revision == entry.revision) entry.times_told = std::max(entry.times_told, 1U);
    return &entry;
  }
  if (entry.has_answered) summary_.fingerprint ^= fingerprint_of(answer.node, entry.revision);
  if (is_revised) entry.revision = answer.revision;
  summary_.fingerprint ^= fingerprint_of(answer.node, entry.revision);
  entry.has_answered = entry.is_reachable = true;
  entry.times_told = 0;
  entry.ask_at = now + asking_interval / 2;
  changed_at_ = now;
  return &entry;
}

void Roster::take_description(RevisedDescription given, Time now) {
  Entry* entry = take_answer({short_id(given.description.node), given.revision}, now);
  if (entry == nullptr || given.revision != entry->revision) return;
  // One that we hold has now been told by another, so we need not.
  entry->owes_description = !entry->described || entry->described->revision != given.revision;
  if (entry->owes_description) entry->described = std::move(given);
}

Roster::Urgency Roster::handle(const wire::Body& body, ShortId from, Time now) {
  const auto carried = std::ranges::find(body.notes, wire::NoteKind::roster, &wire::Note::kind);
  if (carried == body.notes.end()) return Urgency::none;
  auto note = parse_note(carried->bytes);
  if (!note) {
    ++stats_.dropped_malformed;
    return Urgency::none;
  }
  // A node that cannot hear us is not in our network, and nor are those that it speaks of.
  if (!neighborhood_.table().at(from).is_two_way(now)) return Urgency::none;
  if (watched_.size() < max_members || watched_.contains(from))
    watched_[from] = {now, note->summary};
  const bool is_called = is_later(note->summary.roll, summary_.roll);
  if (is_called) begin_roll(note->summary.roll, now);
  if (note->summary.roll != summary_.roll) return Urgency::usual_interval;

  for (const RollAnswer& answer : note->answers) take_answer(answer, now);
  for (RevisedDescription& each : note->descriptions) take_description(std::move(each), now);
  for (const ShortId node : note->wanted) {
    const auto found = entries_.find(node);
    if (found != entries_.end()) found->second.owes_description = true;
  }
  const Entry& own = entries_.at(short_id(own_.node));
  const bool is_misquoted = !own.described || own.described->revision != own.revision ||
                            own.described->description != own_;
  if (is_misquoted) revise_own(static_cast<Revision>(own.revision + 1), now);
  if (is_called) return Urgency::at_once;
  return note->summary == summary_ && note->wanted.empty() ? Urgency::none
                                                           : Urgency::usual_interval;
}

Roster::Urgency Roster::sweep(Time now) {
  watch_neighbors(now);
  drop_silent(now);
  const bool has_spread = now - changed_at_ >= spreading_time || now - called_at_ >= longest_roll;
  if (!has_lost_neighbor(now) || now - called_at_ < least_roll_interval || !has_spread)
    return Urgency::none;
  begin_roll(summary_.roll + 1, now);
  return Urgency::at_once;
}

void Roster::watch_neighbors(Time now) {
  for (const auto& [id, neighbor] : neighborhood_.table()) {
    if (!neighbor.is_two_way(now)) continue;
    if (watched_.size() < max_members || watched_.contains(id))
      watched_[id].linked_at = neighbor.last_heard;
    // An earlier version cannot answer, so its neighbours do that for it.
    if (neighbor.is_older() && neighbor.last_heard >= called_at_) {
      const auto found = entries_.find(id);
      if (found == entries_.end() || !found->second.has_answered || !found->second.described) {
        take_description(
            {{neighbor.node, neighbor.hello.name, neighbor.is_outdated() ? "0.1.0" : "0.2.0"}},
            now);
      }
    }
    if (const auto found = entries_.find(id); found != entries_.end())
      found->second.linked_at = neighbor.last_heard;
  }
}

/// Every split breaks some last link, whose ends then know of no way to each other.
bool Roster::has_lost_neighbor(Time now) {
  bool has_lost = false;
  std::erase_if(watched_, [&](const auto& each) {
    const Duration silence = now - each.second.linked_at;
    if (silence < patience) return false;
    if (called_at_ > each.second.linked_at) return true;
    if (neighborhood_.view(now).find(each.first)) return silence > watch_time;
    has_lost = true;
    return false;
  });
  return has_lost;
}

void Roster::drop_silent(Time now) {
  for (auto& [id, entry] : entries_) {
    if (entry.has_answered) continue;
    if (now - changed_at_ >= patience || now - entry.doubted_since >= longest_roll)
      entry.is_reachable = false;
  }
  std::erase_if(entries_, [&](const auto& each) {
    return !each.second.has_answered &&
           now - each.second.doubted_since > longest_roll + departure_memory;
  });
}

bool Roster::neighbors_disagree(Time now) const {
  return std::ranges::any_of(watched_, [&](const auto& each) {
    const auto& [linked_at, summary] = each.second;
    return summary && *summary != summary_ && now - linked_at < spreading_time + hello_interval;
  });
}

/// Those that have been told least often go first.
void Roster::add_answers(RosterNote& note, std::size_t& room, Time now) {
  std::vector<std::pair<unsigned, ShortId>> order;
  std::size_t untold = 0;
  for (const auto& [id, entry] : entries_) {
    if (!entry.has_answered) continue;
    order.emplace_back(entry.times_told, id);
    untold += entry.times_told == 0 ? 1 : 0;
  }
  std::ranges::sort(order);
  const std::size_t worth_telling =
      now - changed_at_ < spreading_time ? untold + repeats_per_hello : order.size();
  order.resize(std::min({order.size(), worth_telling, room / answer_bytes}));
  for (const auto& [times_told, id] : order) {
    Entry& entry = entries_.at(id);
    ++entry.times_told;
    note.answers.push_back({id, entry.revision});
    room -= answer_bytes;
  }
}

void Roster::add_descriptions(RosterNote& note, std::size_t& room, Time now) {
  for (auto& [id, entry] : entries_) {
    if (!entry.has_answered) continue;
    if (!entry.described || entry.described->revision != entry.revision) {
      if (entry.ask_at > now || note.wanted.size() == max_wanted || room < wanted_bytes) continue;
      entry.ask_at = now + asking_interval;
      note.wanted.push_back(id);
      room -= wanted_bytes;
    } else if (entry.owes_description && size_bound(entry.described->description) <= room) {
      entry.owes_description = false;
      note.descriptions.push_back(*entry.described);
      room -= size_bound(entry.described->description);
    }
  }
}

Roster::Urgency Roster::extend_hello(wire::Body& body, std::size_t room, Time now) {
  RosterNote note{summary_};
  room = std::clamp(room, empty_note_bytes, max_note_bytes) - empty_note_bytes;
  if (neighbors_disagree(now)) add_answers(note, room, now);
  const auto has_roster = [](const auto& each) { return each.second.summary.has_value(); };
  if (std::ranges::any_of(watched_, has_roster)) add_descriptions(note, room, now);
  body.notes.push_back({wire::NoteKind::roster, encode_note(note)});
  return note.is_only_summary() ? Urgency::none : Urgency::usual_interval;
}

std::vector<NetworkMember> Roster::members(Time now) const {
  std::vector<NetworkMember> members;
  for (const auto& [id, entry] : entries_) {
    if (!entry.described || id == short_id(own_.node)) continue;
    const Time vouched_until = entry.has_answered ? now : entry.doubted_since - patience;
    const bool was_neighbor = vouched_until - entry.linked_at < patience;
    members.push_back({entry.described->description, entry.is_reachable,
                       was_neighbor ? entry.linked_at : vouched_until});
  }
  return members;
}

}  // namespace rldp::roster
