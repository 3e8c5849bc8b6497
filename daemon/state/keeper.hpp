#pragma once

#include <cstddef>
#include <cstdint>
#include <deque>
#include <functional>
#include <map>
#include <memory>
#include <optional>
#include <set>
#include <string>
#include <utility>
#include <variant>
#include <vector>

#include "daemon/state/disk_worker.hpp"
#include "daemon/state/opened_state.hpp"
#include "protocol/engine/engine.hpp"

namespace rldp::daemon {

struct StateReport {
  std::string folder;
  std::uint64_t used_bytes = 0;
  std::uint64_t quota_bytes = 0;
  std::size_t messages = 0;
  /// Those that the quota has pushed out, and whose lifetimes still run.
  std::size_t given_up = 0;
  Cursor last_cursor = 0;
  std::string problem;
};

/// The result of a read that the worker does. `value` stays empty if the disk failed.
template <typename Value>
struct DiskRead {
  bool is_done = false;
  std::optional<Value> value;
};
template <typename Value>
using PendingRead = std::shared_ptr<const DiskRead<Value>>;

/// The loop's side of the store. It carries out the engine's store tasks through the worker, knows
/// what is on disk, and never waits.
class Keeper {
 public:
  /// While this much waits for a slow disk, own messages wait and others' are fetched again later.
  static constexpr std::size_t max_unwritten_bytes = std::size_t{32} << 20;
  /// Reads for clients that are under way at a time.
  static constexpr std::size_t max_reads = 4;

  struct Entry {
    /// Absent until it is on disk.
    std::optional<Cursor> cursor;
    std::size_t bytes = 0;
    /// This node has had it before, so a Delivery of it is no news.
    bool is_repeat = false;
    bool is_given_up = false;
  };
  /// A message has reached the disk. It has its data only up to max_held_data_bytes.
  struct Added {
    KeptMessage kept;
    bool is_from_earlier_run = false;
  };
  struct Removed {
    MessageId id;
  };
  using Change = std::variant<Added, Removed>;

  /// Gives the engine what was on disk. Without a store, it does nothing from then on.
  Keeper(Engine& engine, OpenedState state, Time now);

  /// Takes the engine's tasks. Call it before handling any of the engine's events.
  void start_tasks(Time now);
  /// The new messages for this node's programs, in the order of the cursors that they will have.
  /// Their Deliveries may come later, and in another order.
  std::shared_ptr<const Message> poll_arrival();
  /// Whether poll_arrival() has given this message. Ask once, at its Delivery.
  bool has_arrived(MessageId id) { return undelivered_.erase(id) > 0; }
  /// Readable when finish_tasks() has work. Negative without a store.
  int fd() const { return worker_ ? worker_->fd() : -1; }
  void finish_tasks(Time now);
  std::vector<Change> take_changes() { return std::exchange(changes_, {}); }
  Time deadline() const { return worker_ && !entries_.empty() ? next_save_ : never; }
  /// Saves the store's clock, and so finds whether the disk can be written.
  void save_clock(Time now);

  const std::vector<NodeId>& earlier_lives() const { return earlier_lives_; }
  std::vector<KnownNode> take_remembered_nodes() { return std::exchange(remembered_nodes_, {}); }
  /// Replaces those on disk. Behind a slow disk, only the last list that waits is written.
  void save_nodes(std::vector<KnownNode> nodes, Time now);

  bool has_store() const { return worker_.has_value(); }
  bool is_idle() const { return jobs_ == 0; }
  bool is_behind() const { return unwritten_bytes_ >= most_unwritten_bytes_; }
  /// Whether the last write failed.
  bool is_failing() const { return is_failing_; }
  bool has_failed_since(Time time) const { return failed_at_ >= time; }
  const std::string& last_fault() const { return fault_; }
  Cursor last_cursor() const { return last_cursor_; }
  /// What is wrong with the folder, and its cure. Empty if nothing is.
  const std::string& problem() const { return is_failing_ ? fault_ : problem_; }
  std::uint64_t quota_bytes() const { return quota_bytes_; }
  /// Null for a message that is neither on disk nor on its way there.
  const Entry* find(MessageId id) const;
  bool is_writing(MessageId id) const;
  std::optional<StateReport> report() const;

  /// Each of the reads needs this to hold.
  bool can_read() const { return worker_ && reads_ < most_reads_; }
  PendingRead<StorePage> read_after(Cursor after, const std::optional<std::string>& topic,
                                    Time now);
  PendingRead<Bytes> read_data(MessageId id, Time now);
  /// Passes a message's data to `use` on the worker's thread, perhaps twice.
  PendingRead<bool> inspect_data(MessageId id, std::function<bool(ByteView)> use, Time now);

 private:
  void start(Keep keep, Time now);
  void start(Rest rest, Time now);
  void start(Discard discard, Time now);
  void start(Load load, Time now);
  void add_job(DiskJob job, Time now);
  template <typename Value>
  PendingRead<Value> read(std::function<std::optional<Value>(Store&)> work, Time now);
  void note_stored(StoredMessage stored, bool is_from_earlier_run);
  void note_damage(const std::string& damage, Time now);
  void note_write(const std::optional<DiskFault>& fault, Time now);

  Engine& engine_;
  std::optional<std::string> folder_;
  std::uint64_t quota_bytes_;
  std::size_t most_unwritten_bytes_;
  std::size_t most_reads_;
  std::string problem_;
  std::string fault_;
  bool is_failing_ = false;
  Time failed_at_ = long_ago;
  /// One for each message that the engine keeps, so its bounds hold here too.
  std::map<MessageId, Entry> entries_;
  std::set<MessageId> undelivered_;
  std::deque<std::shared_ptr<const Message>> arrivals_;
  std::vector<Change> changes_;
  Cursor last_cursor_;
  std::vector<NodeId> earlier_lives_;
  std::vector<KnownNode> remembered_nodes_;
  bool is_saving_nodes_ = false;
  std::optional<std::vector<KnownNode>> unsaved_nodes_;
  std::size_t jobs_ = 0;
  std::size_t reads_ = 0;
  std::size_t unwritten_bytes_ = 0;
  bool is_saving_clock_ = false;
  Time next_save_;
  Time next_quota_warning_ = long_ago;
  std::optional<DiskWorker> worker_;
};

}  // namespace rldp::daemon
