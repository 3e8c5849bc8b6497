#pragma once

#include <deque>
#include <functional>
#include <map>
#include <optional>
#include <set>
#include <vector>

#include "protocol/messages/inbox.hpp"
#include "protocol/messages/outbox.hpp"
#include "protocol/stores/data_requests.hpp"
#include "protocol/stores/exchange.hpp"

namespace rldp::stores {

/// Keeps durable messages and those with long lifetimes as they pass by, and fetches from
/// neighbours those that it has missed. It stands before the host, so that none is given twice.
///
/// A comparison of stores brings each message's fields, and its data if that is short. Longer data
/// comes as a message of the holder's own, to the neighbour that asks.
class KeptMessages {
 public:
  struct Parts {
    NodeId self{};
    Inbox& inbox;
    const Outbox& outbox;
    const Neighborhood& neighborhood;
    Random& random;
    Stats& stats;
  };

  KeptMessages(const Parts& parts, const std::optional<StateConfig>& state, Duration catch_up,
               MemoryLimit limit, Time now);

  bool has_disk() const { return has_disk_; }
  bool is_in_use() const { return !store_.empty(); }
  bool has_room_for_own(const Message& fields, std::size_t data_bytes, Time now);
  /// A long message for named nodes is not passed on while it may reach them by itself. It needs
  /// receipts for that, which the host sees only if it asked for them.
  static bool waits_for_receipts(const MessageOptions& options, std::size_t data_bytes);
  void keep_own(const Value& message, bool shows_receipts, Time now);
  void restore(const KeptMessage& kept, Time now);
  void handle_loaded(MessageId id, std::optional<Bytes> data, Time now);
  void handle_unkept(MessageId id, Time now);
  std::optional<StoreTask> poll_task() { return store_.poll_task(); }

  /// Takes any event that is meant for the host, and returns whether it is to be queued for it.
  /// What it adds is then polled here.
  bool passes(const Event& event);
  std::optional<Event> poll_event();
  /// A message that brings data to a neighbour, and the number that it then gets.
  std::optional<Message> poll_data_message();
  void note_data_sent(const Message& message, Sequence seq);

  void handle(const wire::Body& body, ShortId from, Time arrived, Time now);
  /// `has_ways_to` tells whether a message for an audience can reach it now.
  void expire(const std::function<bool(const Audience&)>& has_ways_to, Time now);
  void extend_hello(wire::Body& body, Time now);
  Time deadline() const;
  /// Adds a note to an empty body, and returns whether it did.
  bool poll(wire::Body& body, std::size_t room, Time now);

 private:
  using Record = KeptStore::Record;

  /// Our own message that waits for receipts.
  struct Awaited {
    std::vector<Addressee> unconfirmed;
    bool shows_receipts = false;
    Time sent_at;
  };

  /// Data that a neighbour has asked for.
  struct Serving {
    NodeId asker{};
    MessageId id;
    /// Of the message that brings it, once that is sent.
    Sequence seq = 0;
    Time active_at;
    bool is_loaded = false;
  };

  bool passes(const Delivery& delivery);
  bool passes(const Receipt& receipt);
  void split(const Gap& gap);
  bool take(const ValueNote& note, ShortId from);
  bool take_fetched(const KeptMessage& kept);
  void take_data(const Message& carrier);
  void deliver_fetched(Record& record, const Value& whole);
  void deliver_out_of_turn(Record& record, const Value& whole);
  void report_gap(Record& record);
  bool is_due_here(const Message& message) const;
  bool is_coming(const Message& message) const;
  void count_own_as_sent();
  void report_unobtainable(Time now);

  void serve(const DataRequest& request, ShortId from);
  void queue_data(Serving& serving, Bytes data);
  void review_own(const std::function<bool(const Audience&)>& has_ways_to, Time now);

  Parts parts_;
  bool has_disk_;
  std::vector<NodeId> earlier_lives_;
  Time started_;
  Duration catch_up_;
  MemoryLimit limit_;
  KeptStore store_;
  Exchange exchange_;
  DataRequests requests_;
  /// These three hold no more than the store.
  std::map<Sequence, Awaited> awaited_;
  /// Ours that count as sent once a neighbour's store agrees with ours.
  std::set<MessageId> unseen_;
  /// Fetched while their packets were still awaited, which would bring them in their turn.
  std::set<MessageId> early_;
  Time wanted_since_ = never;
  std::vector<Serving> servings_;
  std::deque<DataReply> replies_;
  std::deque<Message> data_messages_;
  /// The host drains these after every call.
  std::deque<Event> events_;
};

}  // namespace rldp::stores
