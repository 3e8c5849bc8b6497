#include "daemon/api/line_queue.hpp"

#include <algorithm>
#include <utility>

#include "lib/client/lines.hpp"

namespace rldp::daemon {
namespace {

/// One large message must not use up the backlog of a client that is busy reading it.
std::size_t backlog_weight(const Line& line) {
  return std::min(line.cost(), LineQueue::max_backlog_bytes / 8);
}

}  // namespace

Line::Line(LineMemory& memory, std::string text, std::optional<client::Gap> loss)
    : memory_(memory), text_(std::move(text)), loss_(std::move(loss)) {
  text_.shrink_to_fit();
  memory_.held += cost();
  entered_ = memory_.entered += cost();
}

void LineQueue::add_reply(std::string text) {
  if (!closed_) push(std::make_shared<Line>(memory_, std::move(text)));
}

void LineQueue::add_event(const std::shared_ptr<const Line>& line) {
  if (closed_) return;
  // Once one is lost, so are the rest until the gap is told, which keeps it in its place.
  if (const auto& loss = line->loss();
      loss && (!losses_.empty() || event_bytes_ >= max_backlog_bytes)) {
    note_loss(*loss);
  } else {
    push(line);
  }
}

std::size_t LineQueue::peek(std::span<std::string_view> pieces) const {
  const std::size_t count = std::min(pieces.size(), lines_.size());
  for (std::size_t i = 0; i < count; ++i) pieces[i] = lines_[i]->text();
  if (count > 0) pieces[0].remove_prefix(written_);
  return count;
}

void LineQueue::consume(std::size_t bytes) {
  written_ += bytes;
  while (!empty() && written_ >= lines_.front()->text().size()) {
    written_ -= lines_.front()->text().size();
    release(*lines_.front());
    lines_.pop_front();
  }
  if (event_bytes_ <= max_backlog_bytes / 2) report_losses();
}

void LineQueue::shed() {
  const auto unbegun = lines_.begin() + (written_ > 0 ? 1 : 0);
  const auto dropped = [this](const std::shared_ptr<const Line>& line) {
    const auto& loss = line->loss();
    if (!loss) return false;
    note_loss(*loss);
    release(*line);
    return true;
  };
  lines_.erase(std::remove_if(unbegun, lines_.end(), dropped), lines_.end());
  if (empty()) report_losses();
}

void LineQueue::close() {
  closed_ = true;
  lines_.clear();
  losses_.clear();
  written_ = event_bytes_ = reply_bytes_ = 0;
}

void LineQueue::push(std::shared_ptr<const Line> line) {
  (line->loss() ? event_bytes_ : reply_bytes_) += backlog_weight(*line);
  lines_.push_back(std::move(line));
}

void LineQueue::release(const Line& line) {
  (line.loss() ? event_bytes_ : reply_bytes_) -= backlog_weight(line);
}

void LineQueue::note_loss(client::Gap loss) {
  if (loss.cause == client::Gap::Cause::slow_subscriber) ++counts_.events_missed;
  if (losses_.size() >= max_gap_nodes && !losses_.contains({loss.node, loss.cause})) {
    loss = {.cause = loss.cause, .count = loss.count};
  }
  const auto [entry, fresh] = losses_.try_emplace({loss.node, loss.cause}, loss);
  if (fresh) return;
  client::Gap& sum = entry->second;
  sum.first = std::min(sum.first, loss.first);
  sum.last = std::max(sum.last, loss.last);
  sum.count += loss.count;
}

void LineQueue::report_losses() {
  for (const auto& [key, gap] : std::exchange(losses_, {})) {
    push(std::make_shared<Line>(memory_, client::event_line(gap)));
  }
}

}  // namespace rldp::daemon
