#pragma once

#include <deque>
#include <optional>
#include <string>
#include <string_view>

#include "daemon/api/request.hpp"

namespace rldp::daemon {

/// Cuts a client's bytes into requests. It holds two chunks at most, unless it is given room for
/// one long line.
class RequestReader {
 public:
  static constexpr std::size_t chunk_bytes = 16384;

  explicit RequestReader(MemoryLimit limit = {}) : limit_(limit) {}

  bool wants_input() const;
  /// Takes up to a chunk.
  void append(std::string_view bytes, Time now);
  /// The client will write no more. What it left without a newline counts as a line.
  void finish(Time now);
  bool exhausted() const { return finished_ && unread().empty() && !refusal_; }

  /// Skips blank lines.
  std::optional<Request> next();

  /// Whether it has part of a line that is longer than a chunk.
  bool in_long_line() const { return !has_line() && unread().size() >= chunk_bytes; }
  /// Lasts until that line is taken or refused.
  void allow_long_line() { long_allowed_ = true; }
  bool long_line_allowed() const { return long_allowed_; }
  std::size_t size() const { return unread().size(); }
  /// Answers the unfinished line with a refusal, and skips to its end.
  void refuse_line(Refusal refusal);

 private:
  std::string_view unread() const { return std::string_view(buffer_).substr(start_); }
  bool has_line() const { return newline_ != std::string::npos; }
  void advance_to(std::size_t start);

  MemoryLimit limit_;
  std::string buffer_;
  std::size_t start_ = 0;
  std::size_t newline_ = std::string::npos;
  /// When each whole line in the buffer was read.
  std::deque<Time> read_at_;
  std::optional<Refusal> refusal_;
  bool long_allowed_ = false;
  bool skipping_ = false;
  bool finished_ = false;
};

}  // namespace rldp::daemon
