#pragma once

#include <deque>
#include <map>
#include <memory>
#include <optional>
#include <rldp/client.hpp>
#include <span>
#include <string>

#include "daemon/os/counts.hpp"

namespace rldp::daemon {

/// The memory that all clients' unsent lines take.
struct LineMemory {
  std::size_t held = 0;
  /// All bytes ever entered, which serves as a clock to tell a line's age.
  std::uint64_t entered = 0;
};

/// A line for one client or for many, which counts in the memory once.
class Line {
 public:
  /// `loss` is what a subscriber is told in its place. A line without one is never dropped.
  Line(LineMemory& memory, std::string text, std::optional<client::Gap> loss = std::nullopt);
  Line(const Line&) = delete;
  Line& operator=(const Line&) = delete;
  ~Line() { memory_.held -= cost(); }

  const std::string& text() const { return text_; }
  const std::optional<client::Gap>& loss() const { return loss_; }
  std::size_t cost() const { return sizeof(Line) + text_.capacity(); }
  std::uint64_t age() const { return memory_.entered - entered_; }

 private:
  LineMemory& memory_;
  std::string text_;
  std::optional<client::Gap> loss_;
  std::uint64_t entered_;
};

/// What waits to be written to one client. Replies are never dropped. Events beyond the bound are,
/// and become `gap` events once the client has caught up.
class LineQueue {
 public:
  /// For events, and again for replies.
  static constexpr std::size_t max_backlog_bytes = std::size_t{8} << 20;
  /// Losses of further nodes are summed in one gap that names none.
  static constexpr std::size_t max_gap_nodes = 256;

  LineQueue(LineMemory& memory, Counts& counts) : memory_(memory), counts_(counts) {}

  void add_reply(std::string text);
  /// While this is false, the client's requests stay unread.
  bool has_room_for_reply() const { return reply_bytes_ < max_backlog_bytes; }
  void add_event(const std::shared_ptr<const Line>& line);

  bool empty() const { return lines_.empty(); }
  /// Fills `pieces` with the next bytes to write, and returns how many it used.
  std::size_t peek(std::span<std::string_view> pieces) const;
  void consume(std::size_t bytes);

  /// The age of the oldest line.
  std::uint64_t lag() const { return empty() ? 0 : lines_.front()->age(); }
  /// Turns the events that have not begun to go into gaps.
  void shed();
  /// Nothing can be written any more: drops all, now and later.
  void close();

 private:
  void push(std::shared_ptr<const Line> line);
  void release(const Line& line);
  void note_loss(client::Gap loss);
  void report_losses();

  LineMemory& memory_;
  Counts& counts_;
  std::deque<std::shared_ptr<const Line>> lines_;
  /// How much of the first line has gone.
  std::size_t written_ = 0;
  std::size_t event_bytes_ = 0;
  std::size_t reply_bytes_ = 0;
  std::map<std::pair<std::string, client::Gap::Cause>, client::Gap> losses_;
  bool closed_ = false;
};

}  // namespace rldp::daemon
