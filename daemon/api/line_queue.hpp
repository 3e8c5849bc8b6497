#pragma once

#include <list>
#include <map>
#include <memory>
#include <optional>
#include <rldp/client.hpp>
#include <span>
#include <string>
#include <vector>

#include "daemon/os/counts.hpp"
#include "protocol/base/ids.hpp"
#include "protocol/base/memory_limit.hpp"
#include "protocol/base/time.hpp"

namespace rldp::daemon {

/// The memory that all clients' unsent lines take.
struct LineMemory {
  MemoryLimit limit;
  std::size_t held = 0;
  /// All bytes ever entered, which serves as a clock to tell a line's age.
  std::uint64_t entered = 0;
};

/// A source and a topic, which have one latest value.
using ValueKey = std::pair<NodeId, std::string>;

/// When an event may go unwritten, and what its subscriber is told then.
struct EventTerms {
  /// Told in its place if it is dropped for lack of room.
  std::optional<client::Gap> loss;
  /// A message's line lacks its end, which gives the time since this as the line is written.
  std::optional<Time> born;
  std::optional<Duration> lifetime;
  Time expires = never;
  /// Set for a latest value, which takes the place of an unwritten one.
  std::optional<ValueKey> value_key;
};

/// A line for one client or for many, which counts in the memory once.
class Line {
 public:
  /// A line without terms is never dropped.
  Line(LineMemory& memory, std::string text, std::optional<EventTerms> terms = std::nullopt);
  Line(const Line&) = delete;
  Line& operator=(const Line&) = delete;
  ~Line() { memory_.held -= cost(); }

  const std::string& text() const { return text_; }
  bool is_event() const { return is_event_; }
  const EventTerms& terms() const { return terms_; }
  std::size_t cost() const { return sizeof(Line) + text_.capacity(); }
  std::uint64_t age() const { return memory_.entered - entered_; }

 private:
  LineMemory& memory_;
  std::string text_;
  bool is_event_;
  EventTerms terms_;
  std::uint64_t entered_;
};

/// What waits to be written to one client. Replies are never dropped. Events beyond the bound are,
/// and become `gap` events once the client has caught up. Latest values pass that bound, since the
/// engine's store bounds them. What has expired or been replaced leaves without a word.
class LineQueue {
 public:
  /// For events, and again for replies.
  static constexpr std::size_t max_backlog_bytes = std::size_t{8} << 20;
  /// Losses of further nodes are summed in one gap that names none.
  static constexpr std::size_t max_gap_nodes = 256;

  LineQueue(LineMemory& memory, Counts& counts) : memory_(memory), counts_(counts) {}
  LineQueue(const LineQueue&) = delete;
  LineQueue& operator=(const LineQueue&) = delete;
  ~LineQueue() { close(); }

  void add_reply(std::string text);
  /// While this is false, the client's requests stay unread.
  bool has_room_for_reply() const { return reply_bytes_ < backlog_bound(); }
  /// While this is false, an event other than a latest value becomes a gap.
  bool has_room_for_event() const { return losses_.empty() && event_bytes_ < backlog_bound(); }
  /// Whether the client keeps up well enough to be given what could wait elsewhere.
  bool is_short() const {
    return losses_.empty() && event_bytes_ + reply_bytes_ < backlog_bound() / 32;
  }
  void add_event(const std::shared_ptr<const Line>& line, Time now);
  void drop_expired(Time now);
  /// Messages that are added from now on also give their birth and their lifetime.
  void tell_clock() { tells_clock_ = true; }

  bool empty() const { return lines_.empty(); }
  /// Fills two or more `pieces` with the bytes to write now, and returns how many it used.
  std::size_t peek(std::span<std::string_view> pieces, Time now);
  /// Follows peek().
  void consume(std::size_t bytes);

  /// The age of the oldest line.
  std::uint64_t lag() const { return empty() ? 0 : lines_.front().line->age(); }
  /// Turns the events that have not begun to go into gaps.
  void shed();
  /// Nothing can be written any more: drops all, now and later.
  void close();

 private:
  struct Entry {
    std::shared_ptr<const Line> line;
    /// Tells apart entries that expire together.
    std::uint64_t number = 0;
    bool tells_clock = false;
    std::optional<std::chrono::milliseconds> age;
  };
  /// It is no gap if all of its messages expire before it can be told.
  struct Loss {
    client::Gap gap;
    Time expires = never;
  };
  using Place = std::list<Entry>::iterator;

  std::size_t backlog_bound() const { return memory_.limit.scaled(max_backlog_bytes); }
  std::size_t backlog_weight(const Line& line) const;
  void push(std::shared_ptr<const Line> line);
  /// Keeps an entry from expiring or being replaced.
  void unindex(Place place);
  Place erase(Place place);
  void note_loss(const Line& line);
  void report_losses();

  LineMemory& memory_;
  Counts& counts_;
  std::list<Entry> lines_;
  std::uint64_t pushed_ = 0;
  std::map<std::pair<Time, std::uint64_t>, Place> by_expiry_;
  std::map<ValueKey, Place> values_;
  /// The ends of the messages' lines that peek() gave.
  std::vector<std::string> ends_;
  /// How much of the first line has gone.
  std::size_t written_ = 0;
  std::size_t event_bytes_ = 0;
  std::size_t reply_bytes_ = 0;
  std::map<std::pair<std::string, client::Gap::Cause>, Loss> losses_;
  bool tells_clock_ = false;
  bool closed_ = false;
};

}  // namespace rldp::daemon
