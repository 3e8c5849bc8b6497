#include "daemon/api/durable_feed.hpp"

#include <algorithm>
#include <chrono>
#include <utility>

#include "daemon/api/event_lines.hpp"

namespace rldp::daemon {
namespace {

constexpr Duration read_retry_interval = std::chrono::seconds(1);
/// Roughly what a held event takes beside its data.
constexpr std::size_t bytes_per_held = 512;

}  // namespace

void DurableFeed::resume(const std::optional<std::string>& topic, Cursor after) {
  resumptions_[topic] = {after, after};
  if (page_topic_ == topic) page_.reset();
}

void DurableFeed::remove(const std::optional<std::string>& topic) {
  if (!topic || page_topic_ == topic) page_.reset();
  resumptions_.erase(topic);
  if (topic) return;
  resumptions_.clear();
  expected_.clear();
}

void DurableFeed::expect(MessageId id) {
  if (expected_.size() < memory_.limit.scaled(max_expected)) expected_.push_back(id);
}

void DurableFeed::add_durable(std::shared_ptr<const Message> message) {
  const NodeId node = message->node;
  const std::size_t bytes = message->data.size();
  hold({node, bytes, std::move(message), nullptr});
}

void DurableFeed::add_other(NodeId node, const std::shared_ptr<const Line>& line, Time now) {
  if (subscriptions_.is_ordered() && std::ranges::find(held_, node, &Held::node) != held_.end()) {
    return hold({node, line->cost(), nullptr, line});
  }
  lines_.add_event(line, now);
}

void DurableFeed::hold(Held held) {
  held.bytes += bytes_per_held;
  held_bytes_ += held.bytes;
  held_.push_back(std::move(held));
}

// The disk finishes its jobs in order. So a page has every message that was written before it, and
// taking the page first leaves no message between the two ways.
void DurableFeed::advance(Keeper& keeper, Time now) {
  if (page_ && page_->is_done) {
    const auto read = std::exchange(page_, nullptr);
    if (const auto& page = read->value) {
      take_page(*page, resumptions_.at(page_topic_), now);
    } else {
      retry_at_ = now + read_retry_interval;
    }
  }
  release(keeper, now);
  if (now >= retry_at_) retry_at_ = never;
  if (!page_ && retry_at_ == never && lines_.is_short()) start_page(keeper, now);
}

void DurableFeed::release(const Keeper& keeper, Time now) {
  for (; !held_.empty(); held_.pop_front()) {
    const Held& first = held_.front();
    const bool has_room = held_bytes_ <= memory_.limit.scaled(max_held_bytes);
    if (first.message && keeper.is_writing(first.message->id()) && has_room) return;
    first.message ? give(*first.message, keeper, now) : lines_.add_event(first.line, now);
    held_bytes_ -= first.bytes;
  }
}

// A message that the disk would not take is still delivered, as on a node with no store.
void DurableFeed::give(const Message& message, const Keeper& keeper, Time now) {
  std::erase(expected_, message.id());
  if (!subscriptions_.has_topic(message.topic)) return;
  const Keeper::Entry* entry = keeper.find(message.id());
  const auto cursor = entry ? entry->cursor : std::nullopt;
  if (!cursor) return lines_.add_event(line_of(message, memory_, now), now);
  if (entry->is_repeat || is_left_to_store(message.topic, *cursor)) return;
  lines_.add_event(line_of(message, memory_, now, cursor, resume_point(keeper, *cursor)), now);
}

bool DurableFeed::is_left_to_store(const std::string& topic, Cursor cursor) {
  const auto [named, all] = resumptions_for(topic);
  if (!named && !all) return false;
  const auto is_live = [&](const Resumption* each) {
    return each && each->has_caught_up && cursor > each->through;
  };
  if (!is_live(named) && !is_live(all)) return true;
  if (lines_.is_short() || subscriptions_.is_ordered() || (named && all)) return false;
  // A reader that falls behind goes back to the store, and so has no gap.
  Resumption& behind = named ? *named : *all;
  behind.through = cursor - 1;
  behind.has_caught_up = false;
  return true;
}

std::optional<Cursor> DurableFeed::resume_point(const Keeper& keeper, Cursor cursor) {
  for (; !expected_.empty(); expected_.pop_front()) {
    const Keeper::Entry* entry = keeper.find(expected_.front());
    if (!entry || entry->is_repeat) continue;
    const Cursor first = entry->cursor.value_or(max_cursor);
    return first < cursor ? std::optional(first - 1) : std::nullopt;
  }
  return std::nullopt;
}

void DurableFeed::start_page(Keeper& keeper, Time now) {
  if (!keeper.can_read()) return;
  for (const auto& [topic, resumption] : resumptions_) {
    if (resumption.has_caught_up) continue;
    page_topic_ = topic;
    page_ = keeper.read_after(resumption.through, topic, now);
    return;
  }
}

void DurableFeed::take_page(const StorePage& page, Resumption& resumption, Time now) {
  for (const StoredMessage& stored : page.messages) {
    if (!lines_.has_room_for_event()) return;
    if (!is_given_by_another(resumption, stored)) {
      const Message& message = *stored.kept.message;
      lines_.add_event(stored.kept.is_given_up ? quota_gap_line(message, stored.cursor, memory_)
                                               : line_of(message, memory_, now, stored.cursor),
                       now);
    }
    resumption.through = stored.cursor;
  }
  resumption.through = page.through;
  resumption.has_caught_up = page.is_last;
}

bool DurableFeed::is_given_by_another(const Resumption& own, const StoredMessage& stored) {
  return std::ranges::any_of(resumptions_for(stored.kept.message->topic), [&](const auto* other) {
    return other && other != &own && stored.cursor > other->after &&
           (stored.cursor <= other->through || other->has_caught_up);
  });
}

std::array<DurableFeed::Resumption*, 2> DurableFeed::resumptions_for(const std::string& topic) {
  const auto find = [this](const std::optional<std::string>& key) {
    const auto entry = resumptions_.find(key);
    return entry == resumptions_.end() ? nullptr : &entry->second;
  };
  return {find(topic), find(std::nullopt)};
}

}  // namespace rldp::daemon
