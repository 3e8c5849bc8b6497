#include "daemon/api/subscriptions.hpp"

#include <algorithm>
#include <utility>

namespace rldp::daemon {
namespace {

/// Each node's values in their order, and a restarted node's earlier life before its present one.
void sort_oldest_first(HeldValues& values) {
  std::map<NodeId, Time> last_sent;
  for (const auto& value : values) {
    Time& last = last_sent.try_emplace(value->node, value->born).first->second;
    last = std::max(last, value->born);
  }
  std::ranges::sort(values, {}, [&](const auto& value) {
    return std::tuple{last_sent.at(value->node), value->node, value->seq};
  });
}

}  // namespace

std::optional<Refusal> Subscriptions::check(const SubscribeRequest& request) const {
  if (ordered_.value_or(request.ordered) != request.ordered) {
    return Refusal{"bad_request",
                   R"("ordered" is the same for all of a connection's topics; open another)"};
  }
  const std::size_t named = topics_.size() - topics_.count(std::nullopt);
  if (request.topic && named >= max_topics && !topics_.contains(request.topic)) {
    return Refusal{"too_many_topics", "a connection has at most " + std::to_string(max_topics) +
                                          " topics; subscribe without one to get them all"};
  }
  return std::nullopt;
}

HeldValues Subscriptions::add(const SubscribeRequest& request, HeldValues held) {
  HeldValues first;
  if (request.current) {
    sort_oldest_first(held);
    auto earlier = std::exchange(given_, {});
    for (auto& value : held) {
      ValueKey key{value->node, value->topic};
      if (request.topic.value_or(value->topic) != value->topic || follows_current(value->topic)) {
        given_.insert(earlier.extract(key));
      } else if (value->channel == Channel::application) {
        given_[std::move(key)] = value->seq;
        first.push_back(std::move(value));
      }
    }
  }
  ordered_ = request.ordered;
  topics_[request.topic] |= request.current;
  return first;
}

void Subscriptions::remove(const std::optional<std::string>& topic) {
  if (topic) {
    topics_.erase(topic);
  } else {
    topics_.clear();
    given_.clear();
  }
}

bool Subscriptions::wants(const Delivery& delivery) const {
  const Message& message = *delivery.message;
  // Whoever follows current values gets those too that have no place in their source's order.
  const bool has_no_place = delivery.predates_start || delivery.out_of_turn;
  if (has_no_place && message.options.is_kept) return has_topic(message.topic);
  const bool follows = has_no_place && message.options.latest && follows_current(message.topic);
  return (follows || (ordered_ == false && !delivery.predates_start)) && is_news(message);
}

bool Subscriptions::wants(const OrderedDelivery& delivery) {
  const Message& message = *delivery.message;
  if (delivery.was_out_of_turn && (message.options.is_kept || follows_current(message.topic))) {
    return false;
  }
  return ordered_ == true && is_news(message) && is_in_turn(delivery);
}

bool Subscriptions::is_in_turn(const OrderedDelivery& delivery) {
  const Message& message = *delivery.message;
  if (!passing_.contains(message.node)) {
    if (delivery.behind.empty()) return true;
    std::erase_if(passing_, [](const auto& entry) { return entry.second.newest.expired(); });
  }
  Passing& passing = passing_[message.node];
  if (const auto newest = passing.newest.lock(); !newest || newest->seq < message.seq)
    passing.newest = delivery.message;
  for (const auto& large : delivery.behind) {
    const bool is_wanted = large->channel == Channel::application && has_topic(large->topic);
    if (!is_wanted && large->seq != passing.waits_for) continue;
    passing.waits_for = large->seq;
    return false;
  }
  if (message.seq <= passing.given_through) return false;
  passing.given_through = message.seq;
  return true;
}

bool Subscriptions::has_topic(const std::string& topic) const {
  return topics_.contains(std::nullopt) || topics_.contains(topic);
}

void Subscriptions::add_topics_to(Interests& interests) const {
  for (const auto& [topic, is_current] : topics_) {
    if (topic) interests.keys.insert(topic_key(*topic));
    interests.all_topics |= !topic;
  }
}

bool Subscriptions::is_news(const Message& message) const {
  if (!has_topic(message.topic)) return false;
  if (!message.options.latest) return true;
  const auto given = given_.find({message.node, message.topic});
  return given == given_.end() || message.seq > given->second;
}

bool Subscriptions::follows_current(const std::string& topic) const {
  const auto asked = [this](const std::optional<std::string>& key) {
    const auto entry = topics_.find(key);
    return entry != topics_.end() && entry->second;
  };
  return asked(std::nullopt) || asked(topic);
}

}  // namespace rldp::daemon
