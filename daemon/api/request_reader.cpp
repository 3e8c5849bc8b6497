#include "daemon/api/request_reader.hpp"

#include <algorithm>
#include <utility>

#include "lib/client/lines.hpp"

namespace rldp::daemon {

bool RequestReader::wants_input() const {
  return !finished_ && !refusal_ && (size() < chunk_bytes || (long_allowed_ && !has_line()));
}

void RequestReader::append(std::string_view bytes, Time now) {
  if (skipping_) {
    const std::size_t end = bytes.find('\n');
    if (end == std::string_view::npos) return;
    bytes.remove_prefix(end + 1);
    skipping_ = false;
  }
  if (has_line()) newline_ -= start_;
  buffer_.erase(0, std::exchange(start_, 0));
  const std::size_t searched = buffer_.size();
  buffer_ += bytes;
  read_at_.resize(read_at_.size() + static_cast<std::size_t>(std::ranges::count(bytes, '\n')), now);
  if (!has_line()) newline_ = buffer_.find('\n', searched);
  if ((has_line() ? newline_ : buffer_.size()) >= limit_.scaled(client::max_line_bytes)) {
    refuse_line(limit_.mib < MemoryLimit::usual_mib
                    ? too_large_for(limit_)
                    : Refusal{"too_large", "a line holds at most 16 MiB, and a message 8 MiB"});
  }
}

void RequestReader::finish(Time now) {
  if (!unread().empty() && !unread().ends_with('\n')) append("\n", now);
  finished_ = true;
}

std::optional<Request> RequestReader::next() {
  if (auto refusal = std::exchange(refusal_, std::nullopt)) return Request{{}, std::move(*refusal)};
  std::optional<Request> request;
  while (!request && has_line()) {
    const std::string_view line = unread().substr(0, newline_ - start_);
    if (line.find_first_not_of(" \t\r") != std::string_view::npos) {
      request = parse_request(line);
      request->read_at = read_at_.front();
    }
    advance_to(newline_ + 1);
  }
  return request;
}

void RequestReader::refuse_line(Refusal refusal) {
  refusal_ = std::move(refusal);
  skipping_ = !has_line();
  advance_to(has_line() ? newline_ + 1 : buffer_.size());
}

void RequestReader::advance_to(std::size_t start) {
  if (has_line()) read_at_.pop_front();
  start_ = start;
  if (std::exchange(long_allowed_, false)) {
    buffer_.erase(0, std::exchange(start_, 0));
    buffer_.shrink_to_fit();
  }
  newline_ = buffer_.find('\n', start_);
}

}  // namespace rldp::daemon
