#pragma once

#include <array>
#include <cstddef>
#include <deque>
#include <map>
#include <memory>
#include <optional>
#include <string>

#include "daemon/api/subscriptions.hpp"
#include "daemon/state/keeper.hpp"

namespace rldp::daemon {

/// Gives one client its durable messages, each once: from the store while it catches up after a
/// cursor, and otherwise as they reach the disk.
class DurableFeed {
 public:
  /// Of the events that wait for the disk. Past this, the first goes on without a cursor.
  static constexpr std::size_t max_held_bytes = std::size_t{16} << 20;
  static constexpr std::size_t max_expected = 4096;

  DurableFeed(const Subscriptions& subscriptions, LineQueue& lines, LineMemory& memory)
      : subscriptions_(subscriptions), lines_(lines), memory_(memory) {}

  void resume(const std::optional<std::string>& topic, Cursor after);
  /// Without a topic, ends them all.
  void remove(const std::optional<std::string>& topic);

  /// A durable message has come that an ordered subscriber will be given later.
  void expect(MessageId id);
  void add_durable(std::shared_ptr<const Message> message);
  /// For an ordered subscriber, this stays behind any durable message of that node.
  void add_other(NodeId node, const std::shared_ptr<const Line>& line, Time now);

  /// Passes on what is ready, and starts to read more.
  void advance(Keeper& keeper, Time now);
  Time deadline() const { return retry_at_; }

 private:
  /// A subscription that was made with `after`.
  struct Resumption {
    Cursor after = 0;
    /// The store has given all up to here.
    Cursor through = 0;
    bool has_caught_up = false;
  };
  /// Has either a durable message, or the line of another event.
  struct Held {
    NodeId node{};
    std::size_t bytes = 0;
    std::shared_ptr<const Message> message;
    std::shared_ptr<const Line> line;
  };
  using Resumptions = std::map<std::optional<std::string>, Resumption>;

  void hold(Held held);
  void release(const Keeper& keeper, Time now);
  void give(const Message& message, const Keeper& keeper, Time now);
  bool is_left_to_store(const std::string& topic, Cursor cursor);
  std::optional<Cursor> resume_point(const Keeper& keeper, Cursor cursor);
  void start_page(Keeper& keeper, Time now);
  void take_page(const StorePage& page, Resumption& resumption, Time now);
  bool is_given_by_another(const Resumption& own, const StoredMessage& stored);
  /// Those for its topic and for all topics. Either may be null.
  std::array<Resumption*, 2> resumptions_for(const std::string& topic);

  const Subscriptions& subscriptions_;
  LineQueue& lines_;
  LineMemory& memory_;
  Resumptions resumptions_;
  PendingRead<StorePage> page_;
  std::optional<std::string> page_topic_;
  Time retry_at_ = never;
  std::deque<Held> held_;
  std::size_t held_bytes_ = 0;
  /// In the order of their cursors.
  std::deque<MessageId> expected_;
};

}  // namespace rldp::daemon
