#pragma once

#include <cstddef>
#include <cstdint>
#include <functional>
#include <optional>
#include <string>
#include <vector>

#include "daemon/state/known_node.hpp"
#include "daemon/state/state_folder.hpp"
#include "protocol/stores/keeping.hpp"

namespace rldp::daemon {

/// A message's place in the order in which this node got its durable messages.
using Cursor = std::int64_t;
/// JSON's numbers are exact up to here in every language.
inline constexpr Cursor max_cursor = (Cursor{1} << 53) - 1;

struct StoredMessage {
  KeptMessage kept;
  Cursor cursor = 0;
  /// This node has had it before, so its programs are not given it again.
  bool is_repeat = false;
};

struct StoreContents {
  /// With data only where the engine holds that.
  std::vector<StoredMessage> messages;
  /// The newest first.
  std::vector<NodeId> earlier_lives;
  Cursor last_cursor = 0;
  std::vector<KnownNode> nodes;
};

/// The next few of the messages that a subscriber has yet to get.
struct StorePage {
  std::vector<StoredMessage> messages;
  /// Where the next page begins.
  Cursor through = 0;
  bool is_last = false;
};

/// The durable messages and the known nodes on disk. Every call may wait for the disk, and may
/// throw DiskFault.
///
/// It counts ages on a clock of its own, which runs with the machine's time since boot. Across a
/// reboot that clock goes on from its last saved reading, so an age is never more than the truth.
class Store {
 public:
  static constexpr int format_version = 1;
  static constexpr std::size_t max_lives = 256;
  /// Expired messages whose ids are remembered, in case a node with a slower clock offers them.
  static constexpr std::int64_t max_expired_ids = 65536;
  /// How far back, in cursors, a message that the engine has forgotten still gives a gap.
  static constexpr Cursor max_forgotten_span = 262144;
  static constexpr std::size_t max_page_messages = 256;

  /// `boot` names the run of the machine that times count from.
  Store(StateFolder folder, std::string boot);

  /// Comes first. Throws BadSetting, and changes nothing, if the format is a newer one.
  StoreContents open(Time now);
  /// The id of this run, which is saved with the next write.
  void set_life(NodeId node) { life_ = node; }
  /// Leaves an empty store in place of a damaged one. Returns what to tell the operator.
  std::string set_aside(const DiskFault& damage);

  /// All that `work` changes is safely on disk when this returns, and none of it if this throws.
  void write(Time now, const std::function<void()>& work);
  // These are for write()'s work.
  StoredMessage keep(const KeptMessage& kept);
  void rest(MessageId id);
  void give_up(MessageId id);
  /// The engine has forgotten it. One that was given up stays listed until its lifetime ends.
  void expire(MessageId id, Time now);
  /// Keeps what is remembered of messages that have gone within its bounds.
  void sweep(Time now);
  void replace_nodes(const std::vector<KnownNode>& nodes);

  std::optional<Bytes> load(MessageId id);
  /// A page ends once it has `most_bytes` of data. Another store's cursor gives all from the start.
  StorePage read_after(Cursor after, const std::optional<std::string>& topic,
                       std::size_t most_bytes, Time now);
  /// Throws unless the disk has some room to spare.
  void require_room() const;

 private:
  Database& database();
  void create(Database& fresh) const;
  void resume_clock(Time now);
  void begin_life();
  std::vector<KnownNode> read_nodes();
  std::int64_t clock_at(Time time) const { return (time.time_since_epoch() + offset_).count(); }
  /// Zero if it has no row.
  Cursor cursor_of(MessageId id);
  Bytes data_of(Cursor cursor);
  StoredMessage read_row(const Statement& row, std::size_t most_data_bytes);

  StateFolder folder_;
  std::string boot_;
  std::optional<Database> database_;
  Duration offset_{};
  Time opened_at_;
  NodeId life_{};
  bool is_life_saved_ = false;
  /// The highest that this run has seen, which a store that takes over must pass.
  Cursor highest_cursor_ = 0;
};

/// Differs after a reboot, and wherever else the time since boot counts from another moment.
std::string identify_boot();

}  // namespace rldp::daemon
