#include "protocol/messages/order_queue.hpp"

#include <algorithm>

namespace rldp {
namespace {

/// A source cuts up nine large messages at a time at most, so more are behind a loss.
constexpr std::size_t max_topics_passed = 16;
constexpr std::size_t overhead_per_place = 128;

std::size_t memory_of(const Message& message) {
  return sizeof(Message) + overhead_per_place + message.source.size() + message.topic.size() +
         message.data.size();
}

}  // namespace

void OrderQueue::start_over() {
  behind_.clear();
  passed_through_ = 0;
}

void OrderQueue::insert(std::shared_ptr<const Message> message, bool is_whole) {
  const Sequence seq = message->seq;
  // Only the undoing of a false claim puts a message ahead of those that have been passed.
  if (!behind_.empty() && seq < behind_.front()->seq) start_over();
  const std::size_t bytes = memory_of(*message);
  if (places_.try_emplace(seq, Place{std::move(message), is_whole}).second) memory_ += bytes;
}

void OrderQueue::reserve(std::shared_ptr<const Message> head) {
  insert(std::move(head), false);
}

const Message* OrderQueue::reserved(Sequence seq) const {
  const auto place = places_.find(seq);
  return place == places_.end() || place->second.is_whole ? nullptr : place->second.message.get();
}

std::vector<std::pair<Sequence, Time>> OrderQueue::reserved_in(wire::SequenceRange range) const {
  std::vector<std::pair<Sequence, Time>> found;
  for (auto place = places_.lower_bound(range.first);
       place != places_.end() && place->first <= range.last; ++place) {
    if (!place->second.is_whole) found.emplace_back(place->first, place->second.message->expiry());
  }
  return found;
}

void OrderQueue::cancel(Sequence seq) {
  const Message* head = reserved(seq);
  if (head == nullptr) return;
  if (std::ranges::any_of(behind_, [&](const auto& passed) { return passed->seq == seq; }))
    start_over();
  memory_ -= memory_of(*head);
  places_.erase(seq);
}

void OrderQueue::add(std::shared_ptr<const Message> message) {
  cancel(message->seq);
  insert(std::move(message), true);
}

void OrderQueue::release(Sequence through, Time now, std::vector<Event>& events) {
  auto place = places_.upper_bound(passed_through_);
  while (place != places_.end() && place->first <= through) {
    const auto& [message, is_whole] = place->second;
    const auto shares_topic = [&head = *message](const auto& passed) {
      return passed->channel == head.channel && passed->topic == head.topic;
    };
    if (is_whole) {
      if (message->expiry() > now) events.emplace_back(OrderedDelivery{message, false, behind_});
    } else if (std::ranges::none_of(behind_, shares_topic)) {
      if (behind_.size() == max_topics_passed) return;
      behind_.push_back(message);
    }
    if (behind_.empty()) {
      memory_ -= memory_of(*message);
      place = places_.erase(place);
    } else {
      passed_through_ = place++->first;
    }
  }
}

}  // namespace rldp
