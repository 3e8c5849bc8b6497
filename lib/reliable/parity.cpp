#include "lib/reliable/parity.hpp"

#include <algorithm>
#include <cmath>

namespace rldp::reliable {
namespace {

constexpr std::size_t max_recent = 64;
constexpr double max_debt = 3;
/// A member's id, age, coefficient and usual options.
constexpr std::size_t member_bytes = 16;
/// The share of parity that is left when the air is full.
KNOB(squeezed_share, 0.1);

struct Candidate {
  PacketId id;
  std::size_t bytes = 0;
  double score = 0;
};

bool is_sent_plainly(const wire::Body& body, PacketId id) {
  return std::any_of(body.rows.begin(), body.rows.end(), [&](const wire::Row& row) {
    return row.is_native() && row.members[0].id == id;
  });
}

}  // namespace

void Parity::add_packet(PacketId id, Time now) {
  if (lane_of(id.stream) == Lane::pieces) return;
  if (recent_.size() == max_recent) recent_.pop_front();
  recent_.emplace_back(id, now);
}

void Parity::owe(double misses, const Urgency& urgency) {
  const double rows =
      misses * std::lerp(tuning::parity_per_miss, tuning::hurried_parity_per_miss, urgency.haste());
  const double share = std::lerp(1.0, squeezed_share, tempo_.squeeze(urgency));
  debt_ = std::min(max_debt, debt_ + std::min(tuning::max_parity_per_row, rows) * share);
}

Mixture Parity::take(const wire::Body& body, std::size_t room, Time now) {
  if (debt_ < 1) return {};
  while (!recent_.empty() && to_seconds(now - recent_.front().second) > tuning::parity_window_s)
    recent_.pop_front();
  ShortList<Candidate, max_recent> candidates;
  for (const auto& [id, arrived] : recent_) {
    const Store::Held* held = store_.find(id);
    if (held == nullptr || held->expires <= now || held->bytes.size() + 2 * member_bytes > room ||
        is_sent_plainly(body, id))
      continue;
    const double lacking = relays_.lacking(id, now);
    if (lacking < tuning::least_parity_score) continue;
    candidates.push_back(
        {id, held->bytes.size(), lacking * (1 + 4 * urgency_of(id, *held).haste())});
  }
  if (candidates.empty()) return {};
  std::stable_sort(candidates.begin(), candidates.end(),
                   [](const Candidate& a, const Candidate& b) { return a.score > b.score; });

  Mixture mixture;
  std::size_t length = 0;
  for (const Candidate& candidate : candidates) {
    if (static_cast<double>(mixture.size()) >= tuning::max_parity_members) break;
    const std::size_t longer = std::max(length, candidate.bytes);
    if (longer > with_padding(candidates[0].bytes) ||
        longer + (mixture.size() + 2) * member_bytes > room)
      continue;
    length = longer;
    mixture.push_back(candidate.id);
    relays_.note_parity(candidate.id);
  }
  debt_ -= 1;
  // In order, ids take fewer bytes.
  std::sort(mixture.begin(), mixture.end());
  return mixture;
}

}  // namespace rldp::reliable
