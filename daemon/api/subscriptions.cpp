#include "daemon/api/subscriptions.hpp"

#include <algorithm>

namespace rldp::daemon {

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
    std::ranges::sort(held, {}, [](auto& value) { return std::pair{value->node, value->seq}; });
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
  // What predates the start has no place in its source's order.
  const bool asked = delivery.predates_start ? follows_current(message.topic) : ordered_ == false;
  return asked && is_news(message);
}

bool Subscriptions::wants(const OrderedDelivery& delivery) const {
  return ordered_ == true && is_news(*delivery.message);
}

bool Subscriptions::is_news(const Message& message) const {
  if (!topics_.contains(std::nullopt) && !topics_.contains(message.topic)) return false;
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
