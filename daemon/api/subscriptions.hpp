#pragma once

#include <map>

#include "daemon/api/line_queue.hpp"
#include "daemon/api/request.hpp"

namespace rldp::daemon {

using HeldValues = std::vector<std::shared_ptr<const Message>>;

/// The topics that one client asked for, and so which of the engine's deliveries it gets.
class Subscriptions {
 public:
  static constexpr std::size_t max_topics = 1024;

  std::optional<Refusal> check(const SubscribeRequest& request) const;
  /// Returns those of the `held` values that the client is to get first.
  HeldValues add(const SubscribeRequest& request, HeldValues held);
  /// Without a topic, ends them all.
  void remove(const std::optional<std::string>& topic);

  bool any() const { return !topics_.empty(); }
  bool is_ordered() const { return ordered_ == true; }
  bool has_topic(const std::string& topic) const;
  std::size_t topic_count() const { return topics_.size(); }
  void add_topics_to(Interests& interests) const;
  bool wants(const Delivery& delivery) const;
  /// Says yes once for a message that is given several times.
  bool wants(const OrderedDelivery& delivery);
  /// The topics and values that it remembers.
  std::size_t size() const { return topics_.size() + given_.size() + passing_.size(); }

 private:
  /// How far this client has got among a source's messages that stand behind a large one.
  struct Passing {
    Sequence given_through = 0;
    /// The large message that it waits for. It goes on waiting if it unsubscribes meanwhile, or it
    /// would skip what it has waited with.
    Sequence waits_for = 0;
    /// Once the engine has let go of this, nothing will be given again.
    std::weak_ptr<const Message> newest;
  };

  bool is_in_turn(const OrderedDelivery& delivery);
  bool is_news(const Message& message) const;
  bool follows_current(const std::string& topic) const;

  /// Whether each asked for current values. No topic stands for all.
  std::map<std::optional<std::string>, bool> topics_;
  /// Fixed by the first subscription, since a change could repeat or skip a message.
  std::optional<bool> ordered_;
  /// The held values that were given first, whose deliveries, or older ones, may be yet to come.
  /// No more than the engine's store holds.
  std::map<ValueKey, Sequence> given_;
  std::map<NodeId, Passing> passing_;
};

}  // namespace rldp::daemon
