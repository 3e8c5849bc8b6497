#include "protocol/air/frame_limits.hpp"

#include "protocol/base/limits.hpp"

namespace rldp {
namespace {

using std::chrono::seconds;

/// A link that loses a third of its frames needs so many tries for one packet in 6,000.
constexpr unsigned suspicious_repeats = 8;
constexpr Duration long_frame_memory = seconds(3);
constexpr Duration least_search_interval = seconds(30);
/// A limit is tried again this often while long frames are sent, as the way may have changed.
constexpr Duration limit_review_interval = seconds(300);

}  // namespace

void FrameLimits::note_sent(std::size_t frame_bytes, Time now) {
  if (frame_bytes >= min_mtu) sent_long_frame_at_ = now;
}

bool FrameLimits::note_request(const wire::Nack& nack, ShortId from, Time now) {
  if (now - sent_long_frame_at_ > long_frame_memory) return false;
  Watch& watch = watches_[from];
  const PacketId wanted{nack.stream, nack.ranges.front().first};
  // Requests for several streams take turns, so one is followed until it moves on or falls silent.
  if (wanted.stream != watch.wanted.stream && now - watch.asked_at < long_frame_memory)
    return false;
  watch.repeats = std::exchange(watch.wanted, wanted) == wanted ? watch.repeats + 1 : 1;
  watch.asked_at = now;
  return watch.repeats == suspicious_repeats;
}

const Neighbor* FrameLimits::take_suspect(Time now) {
  const auto& table = neighborhood_.table();
  std::erase_if(watches_, [&](const auto& entry) { return !table.contains(entry.first); });
  if (search_ || now - sent_long_frame_at_ > long_frame_memory) return nullptr;
  for (auto& [id, watch] : watches_) {
    const Neighbor& neighbor = table.at(id);
    const Duration since = now - watch.searched_at;
    const bool is_stuck = watch.repeats >= suspicious_repeats && since > least_search_interval;
    const bool is_due = neighbor.frame_limit && since > limit_review_interval;
    // Version 0.1 answers no query.
    if ((is_stuck || is_due) && neighbor.is_two_way(now) && !neighbor.is_outdated()) {
      watch = {.searched_at = now};
      return &neighbor;
    }
  }
  return nullptr;
}

std::vector<FrameLimits::Query> FrameLimits::take_queries(std::uint8_t& last_token, Time now) {
  if (!search_) return {};
  std::vector<Query> queries;
  for (const std::size_t size : search_->take_round(now)) {
    search_->note_query(++last_token, size);
    queries.push_back({search_->neighbor(), last_token, size});
  }
  if (queries.empty()) {
    if (search_->edge() || search_->does_longest_pass()) {
      neighborhood_.limit_frames(search_->neighbor(), search_->edge());
    }
    search_.reset();
  }
  return queries;
}

void FrameLimits::handle_answer(ShortId from, std::uint8_t token) {
  if (search_ && search_->neighbor() == from) search_->handle_answer(token);
}

}  // namespace rldp
