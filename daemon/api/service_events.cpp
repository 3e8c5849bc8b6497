// The service's part in what the engine and the store tell: it goes to the clients that want it.

#include <algorithm>
#include <variant>

#include "daemon/api/event_lines.hpp"
#include "daemon/api/service.hpp"

namespace rldp::daemon {

bool Service::handle(const Event& event, Time now) {
  keeper_.start_tasks(now);
  take_arrivals();
  std::visit([&](const auto& each) { publish(each, now); }, event);
  const auto* delivery = std::get_if<Delivery>(&event);
  if (!delivery || delivery->message->channel != Channel::control) return false;
  survey_.handle(*delivery->message, now);
  return true;
}

// Cursors must rise for a subscriber to resume by them, so the store sets this order.
void Service::take_arrivals() {
  while (const auto message = keeper_.poll_arrival()) {
    for (Session& session : sessions_) {
      if (!session.subscriptions.has_topic(message->topic)) continue;
      session.subscriptions.is_ordered() ? session.feed.expect(message->id())
                                         : session.feed.add_durable(message);
    }
  }
}

void Service::publish(const Delivery& delivery, Time now) {
  const Message& message = *delivery.message;
  if (message.channel != Channel::application) return;
  if (!message.options.durable || !keeper_.has_store()) confirm(message, now);
  give_to_subscribers(delivery, keeper_.has_arrived(message.id()), now);
}

void Service::publish(const OrderedDelivery& delivery, Time now) {
  if (delivery.message->channel == Channel::application) give_to_subscribers(delivery, true, now);
}

template <typename AnyDelivery>
void Service::give_to_subscribers(const AnyDelivery& delivery, bool only_ordered, Time now) {
  const Message& message = *delivery.message;
  std::shared_ptr<const Line> line;
  for (Session& session : sessions_) {
    if (only_ordered && !session.subscriptions.is_ordered()) continue;
    if (!session.subscriptions.wants(delivery)) continue;
    if (message.options.durable && keeper_.has_store()) {
      session.feed.add_durable(delivery.message);
      session.feed.advance(keeper_, now);
      continue;
    }
    if (!line) line = line_of(message, memory_, now);
    session.feed.add_other(message.node, line, now);
  }
  line.reset();
  limit_unsent(sessions_, memory_, counts_);
}

void Service::publish(const Gap& gap, Time now) {
  const auto line = line_of(gap, memory_);
  for (Session& session : sessions_) {
    if (session.subscriptions.any()) session.feed.add_other(gap.node, line, now);
  }
}

void Service::take_store_changes(Time now) {
  take_arrivals();
  for (const Keeper::Change& change : keeper_.take_changes()) {
    if (const auto* removed = std::get_if<Keeper::Removed>(&change)) files_.handle(*removed);
    const auto* added = std::get_if<Keeper::Added>(&change);
    if (!added) continue;
    const Message& message = *added->kept.message;
    if (message.channel == Channel::files) files_.handle(*added);
    const bool is_news = added->kept.is_for_us && !added->is_from_earlier_run;
    if (message.channel == Channel::application && is_news) confirm(message, now);
  }
}

void Service::confirm(const Message& message, Time now) {
  if (!message.options.receipts || message.node == engine_.id()) return;
  const auto subscribers = std::ranges::count_if(sessions_, [&](const Session& session) {
    return session.subscriptions.has_topic(message.topic);
  });
  engine_.confirm(message, static_cast<unsigned>(subscribers), now);
}

}  // namespace rldp::daemon
