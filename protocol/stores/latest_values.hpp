#pragma once

#include "protocol/base/stats.hpp"
#include "protocol/messages/inbox.hpp"
#include "protocol/stores/exchange.hpp"
#include "protocol/stores/value_store.hpp"

namespace rldp::stores {

/// Keeps the latest values that pass by, and agrees on them with the neighbours. It stands between
/// the inbox and the host, so that no value is given twice, or after a newer one. While no one
/// sends a latest value, it says nothing.
class LatestValues {
 public:
  LatestValues(NodeId self, Inbox& inbox, const Neighborhood& neighborhood, Random& random,
               Stats& stats, MemoryLimit limit, Time now);

  /// Our values replace those that these had on the same topics.
  void set_earlier_lives(std::vector<NodeId> lives) { earlier_lives_ = std::move(lives); }
  bool has_room_for_own(std::string_view topic, Time now);
  /// Takes any message that this node sends.
  void keep_own(const Value& message);
  bool is_in_use() const { return !store_.empty(); }
  std::vector<Value> values(Time now) const { return store_.values(now); }

  /// Takes the place of the inbox's.
  std::optional<Event> poll_event();

  /// Takes any body from a proven neighbour. The ages in it count from when it `arrived`.
  void handle(const wire::Body& body, ShortId from, Time arrived, Time now);
  void extend_hello(wire::Body& body, Time now);
  /// When poll() next has something to do.
  Time deadline() const { return exchange_.deadline(); }
  /// Adds a note to an empty body, and returns whether it did.
  bool poll(wire::Body& body, std::size_t room, Time now);

 private:
  bool passes(const Delivery& delivery);
  bool passes(OrderedDelivery& delivery) const;
  ValueStore::Entry* keep(const Value& value);
  bool take_answer(const ValueAnswer& answer, Time now);
  bool take_fetched(const Value& value, Time now);
  bool retire_if_replaced(NodeId life, const std::string& topic);

  NodeId self_;
  Time started_;
  Inbox& inbox_;
  const Neighborhood& neighborhood_;
  Stats& stats_;
  ValueStore store_;
  Exchange exchange_;
  std::vector<NodeId> earlier_lives_;
  /// The host drains these after every call.
  std::deque<Event> events_;
};

}  // namespace rldp::stores
