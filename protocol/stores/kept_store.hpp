#pragma once

#include <array>
#include <deque>
#include <map>
#include <optional>
#include <set>
#include <tuple>
#include <utility>

#include "protocol/base/memory_limit.hpp"
#include "protocol/base/stats.hpp"
#include "protocol/stores/keeping.hpp"
#include "protocol/stores/store_index.hpp"

namespace rldp::stores {

/// The messages that are kept past the catch-up time. Durable ones count against the host's quota
/// and have tasks for its disk; all others are held in memory. A message is known from its fields
/// alone, and its data may come later.
class KeptStore : public StoreIndex {
 public:
  enum class Data : std::uint8_t { wanted, held, given_up };

  struct Record {
    /// With its data only if that is in memory.
    Value message;
    std::size_t data_bytes = 0;
    Data data = Data::wanted;
    bool is_for_us = true;
    /// Whether neighbours compare it.
    bool is_passed_on = true;
    /// It is ours, and no other node is known to have it.
    bool is_unsent = false;
    /// A neighbour has said that it gave the data up.
    bool is_scarce = false;
    bool was_delivered = false;
    bool was_out_of_turn = false;
    bool is_in_gap = false;
  };
  using Records = std::map<MessageId, Record>;
  /// The most urgent first, and then the oldest.
  using Wanted = std::set<std::tuple<Priority, Time, MessageId>>;

  KeptStore(std::optional<std::uint64_t> disk_quota, MemoryLimit limit, Stats& stats);

  /// Sets the time for all other calls.
  void advance(Time now);

  const Records& records() const { return records_; }
  Record* find(MessageId id);
  Record* find(TopicKey key);
  /// Nodes err towards taking a message for younger than it is. So one that has expired here leaves
  /// a tombstone for a while, and ends at the neighbours that are shown it.
  bool has_expired(MessageId id) const;
  /// Returns whether it was still kept.
  bool expire(TopicKey key);
  const Wanted& wanted() const { return wanted_; }
  bool goes_to_disk(const Message& message) const { return has_disk_ && message.options.durable; }
  /// Whether it would fit beside our unsent messages, for which nothing pushes out another.
  bool has_room_for_own(const Message& fields, std::size_t data_bytes) const;
  /// Whether the store is full, and has had to forget newer messages than this.
  bool would_forget(const Message& message) const;

  /// Adds a message that is not known. Its record has its data unless that is on disk alone.
  Record& add(Record record);
  /// Takes the data of a wanted one, and has it written.
  void fill(Record& record, const Value& whole);
  void drop_data(Record& record, Data then);
  void pass_on(Record& record);
  void count_as_sent(Record& record);
  /// Pushes out what is over the bounds. Records may go.
  void make_room();

  template <typename Task>
  void add_task(Task task) {
    tasks_.emplace_back(std::move(task));
  }
  std::optional<StoreTask> poll_task();

 private:
  /// The disk, or the memory.
  struct Account {
    std::uint64_t quota = 0;
    std::uint64_t used = 0;
    std::uint64_t unsent = 0;
    /// The first to give way first.
    std::set<std::tuple<bool, int, Time, MessageId>> held;
  };

  Account& account_of(const Message& message) { return accounts_.at(goes_to_disk(message)); }
  /// Every change to a record stands between these two, which keep the sums and the index true.
  void leave(const Record& record);
  void enter(const Record& record);
  void list(const Record& record);
  void forget(MessageId id);
  void bury(MessageId id);

  bool has_disk_;
  std::size_t max_records_;
  Stats& stats_;
  Records records_;
  Wanted wanted_;
  std::array<Account, 2> accounts_;
  std::set<std::pair<Time, MessageId>> expiries_;
  std::set<std::pair<Time, MessageId>> in_flight_;
  std::set<std::pair<Time, TopicKey>> tombstones_;
  Time newest_forgotten_ = long_ago;
  /// The host drains these after every call.
  std::deque<StoreTask> tasks_;
  std::size_t tasks_polled_ = 0;
};

}  // namespace rldp::stores
