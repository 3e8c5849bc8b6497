#include "daemon/api/line_queue.hpp"

#include <algorithm>
#include <utility>

#include "lib/client/lines.hpp"

namespace rldp::daemon {
namespace {

/// Clients share a line, but each has its own place for it in a queue and two indices.
constexpr std::size_t bytes_per_entry = 128;

std::string clock_fields(const EventTerms& terms) {
  std::string text =
      R"(,"born_at_us":)" + std::to_string(terms.born.value_or(Time{}).time_since_epoch().count());
  if (terms.lifetime) {
    text += R"(,"lifetime_ms":)" +
            std::to_string(std::chrono::ceil<std::chrono::milliseconds>(*terms.lifetime).count());
  }
  return text;
}

}  // namespace

/// One large message must not use up the backlog of a client that is busy reading it.
std::size_t LineQueue::backlog_weight(const Line& line) const {
  return std::min(line.cost(), backlog_bound() / 8);
}

Line::Line(LineMemory& memory, std::string text, std::optional<EventTerms> terms)
    : memory_(memory),
      text_(std::move(text)),
      is_event_(terms.has_value()),
      terms_(std::move(terms).value_or(EventTerms{})) {
  text_.shrink_to_fit();
  memory_.held += cost();
  entered_ = memory_.entered += cost();
}

void LineQueue::add_reply(std::string text) {
  if (!closed_) push(std::make_shared<Line>(memory_, std::move(text)));
}

void LineQueue::add_event(const std::shared_ptr<const Line>& line, Time now) {
  if (closed_ || now > line->terms().expires) return;
  drop_expired(now);
  if (const auto& key = line->terms().value_key) {
    if (const auto older = values_.find(*key); older != values_.end()) erase(older->second);
  } else if (!has_room_for_event()) {
    // Once one is lost, so are the rest until the gap is told, which keeps it in its place.
    return note_loss(*line);
  }
  push(line);
}

void LineQueue::drop_expired(Time now) {
  std::erase_if(losses_, [&](const auto& entry) { return now > entry.second.expires; });
  while (!by_expiry_.empty() && now > by_expiry_.begin()->first.first) {
    erase(by_expiry_.begin()->second);
    report_losses();
  }
}

std::size_t LineQueue::peek(std::span<std::string_view> pieces, Time now) {
  drop_expired(now);
  ends_.clear();
  ends_.reserve(pieces.size() / 2);
  std::size_t count = 0;
  std::size_t skip = written_;
  const auto add = [&](std::string_view piece) {
    const std::size_t skipped = std::min(skip, piece.size());
    skip -= skipped;
    if (skipped < piece.size()) pieces[count++] = piece.substr(skipped);
  };
  auto entry = lines_.begin();
  for (std::size_t left = pieces.size() / 2; left > 0 && entry != lines_.end(); --left, ++entry) {
    if (const auto born = entry->line->terms().born; born && skip == 0) {
      entry->age = std::chrono::floor<std::chrono::milliseconds>(std::max(now, *born) - *born);
    }
    add(entry->line->text());
    if (!entry->age) continue;
    add(ends_.emplace_back((entry->tells_clock ? clock_fields(entry->line->terms()) : "") +
                           client::message_end(entry->age)));
  }
  return count;
}

void LineQueue::consume(std::size_t bytes) {
  written_ += bytes;
  for (auto end = ends_.begin(); written_ > 0;) {
    const Entry& first = lines_.front();
    const std::size_t size = first.line->text().size() + (first.age ? end++->size() : 0);
    if (written_ < size) {
      unindex(lines_.begin());
      break;
    }
    written_ -= size;
    erase(lines_.begin());
  }
  report_losses();
}

void LineQueue::shed() {
  for (auto place = std::next(lines_.begin(), written_ > 0 ? 1 : 0); place != lines_.end();) {
    if (place->line->is_event()) {
      note_loss(*place->line);
      place = erase(place);
    } else {
      ++place;
    }
  }
  if (empty()) report_losses();
}

void LineQueue::close() {
  closed_ = true;
  by_expiry_.clear();
  values_.clear();
  memory_.held -= bytes_per_entry * lines_.size();
  lines_.clear();
  losses_.clear();
  written_ = event_bytes_ = reply_bytes_ = 0;
}

void LineQueue::push(std::shared_ptr<const Line> line) {
  (line->is_event() ? event_bytes_ : reply_bytes_) += backlog_weight(*line);
  memory_.held += bytes_per_entry;
  memory_.entered += bytes_per_entry;
  const auto place = lines_.insert(lines_.end(), {std::move(line), ++pushed_, tells_clock_});
  const EventTerms& terms = place->line->terms();
  if (terms.expires != never) by_expiry_[{terms.expires, place->number}] = place;
  if (terms.value_key) values_[*terms.value_key] = place;
}

void LineQueue::unindex(Place place) {
  const EventTerms& terms = place->line->terms();
  by_expiry_.erase({terms.expires, place->number});
  if (!terms.value_key) return;
  const auto value = values_.find(*terms.value_key);
  if (value != values_.end() && value->second == place) values_.erase(value);
}

LineQueue::Place LineQueue::erase(Place place) {
  unindex(place);
  (place->line->is_event() ? event_bytes_ : reply_bytes_) -= backlog_weight(*place->line);
  memory_.held -= bytes_per_entry;
  return lines_.erase(place);
}

void LineQueue::note_loss(const Line& line) {
  const EventTerms& terms = line.terms();
  if (terms.born) ++counts_.events_missed;
  if (!terms.loss) return;
  client::Gap loss = *terms.loss;
  if (losses_.size() >= max_gap_nodes && !losses_.contains({loss.node, loss.cause})) {
    loss = {.cause = loss.cause, .count = loss.count};
  }
  const auto [entry, fresh] =
      losses_.try_emplace({loss.node, loss.cause}, Loss{loss, terms.expires});
  if (fresh) return;
  entry->second.expires = std::max(entry->second.expires, terms.expires);
  client::Gap& sum = entry->second.gap;
  sum.first = std::min(sum.first, loss.first);
  sum.last = std::max(sum.last, loss.last);
  sum.count += loss.count;
}

void LineQueue::report_losses() {
  if (losses_.empty() || event_bytes_ > backlog_bound() / 2) return;
  for (const auto& [key, loss] : std::exchange(losses_, {})) {
    push(std::make_shared<Line>(memory_, client::event_line(loss.gap)));
  }
}

}  // namespace rldp::daemon
