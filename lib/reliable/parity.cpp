#include "lib/reliable/parity.hpp"

#include <algorithm>
#include <cmath>
#include <utility>

namespace rldp::reliable {
namespace {

constexpr std::size_t max_recent = 64;
constexpr double max_debt = 3;
/// A member's id, age, coefficient and usual options.
constexpr std::size_t member_bytes = 16;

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

bool names(const wire::Body& body, PacketId id) {
  return std::any_of(body.rows.begin(), body.rows.end(), [&](const wire::Row& row) {
    return std::any_of(row.members.begin(), row.members.end(),
                       [&](const wire::Member& member) { return member.id == id; });
  });
}

}  // namespace

void Parity::add_packet(PacketId id, Time now) {
  if (lane_of(id.stream) == Lane::pieces) return;
  if (recent_.size() == max_recent) recent_.pop_front();
  recent_.push_back({id, now});
}

void Parity::owe(double misses, const Urgency& urgency) {
  const double rows =
      misses * std::lerp(tuning::parity_per_miss, tuning::hurried_parity_per_miss, urgency.haste());
  const double share = std::lerp(1.0, tuning::squeezed_parity, tempo_.squeeze(urgency));
  debt_ = std::min(max_debt, debt_ + std::min(tuning::max_parity_per_row, rows) * share);
}

void Parity::review(Time now) {
  if (std::exchange(reviewed_at_, now) == now) return;
  std::erase_if(recent_, [&](Recent& packet) {
    if (now - packet.arrived > tuning::parity_window) return true;
    const auto lacking = relays_.lacking(packet.id, now);
    packet.lacking = lacking.value_or(0);
    return lacking && *lacking < tuning::least_parity_score;
  });
}

std::size_t Parity::advertise(wire::Body& body, std::size_t room, Time now) {
  review(now);
  std::size_t used = 0;
  for (Recent& packet : recent_) {
    if (now - packet.arrived < tuning::advert_wait) break;
    if (packet.lacking < tuning::least_advert_score || packet.adverts >= tuning::max_adverts ||
        names(body, packet.id))
      continue;
    const Store::Held* held = store_.find(packet.id);
    if (held == nullptr || held->expires < now + tuning::nack_time) continue;
    const wire::Advert advert{packet.id, now - held->born};
    if (used + wire::size_bound(advert) > room) break;
    used += wire::size_bound(advert);
    body.adverts.push_back(advert);
    ++packet.adverts;
  }
  return used;
}

Mixture Parity::take(const wire::Body& body, std::size_t room, Time now) {
  if (debt_ < 1) return {};
  review(now);
  ShortList<Candidate, max_recent> candidates;
  for (const auto& [id, arrived, adverts, lacking] : recent_) {
    const Store::Held* held = lacking < tuning::least_parity_score ? nullptr : store_.find(id);
    if (held == nullptr || held->expires <= now || held->bytes.size() + 2 * member_bytes > room ||
        is_sent_plainly(body, id))
      continue;
    candidates.push_back(
        {id, held->bytes.size(), lacking * (1 + 4 * urgency_of(id, *held).haste())});
  }
  if (candidates.empty()) return {};
  std::stable_sort(candidates.begin(), candidates.end(),
                   [](const Candidate& a, const Candidate& b) { return a.score > b.score; });

  Mixture mixture;
  std::size_t length = 0;
  for (const Candidate& candidate : candidates) {
    if (mixture.size() >= tuning::max_parity_members) break;
    const std::size_t longer = std::max(length, candidate.bytes);
    if (longer > with_padding(candidates[0].bytes) ||
        longer + (mixture.size() + 2) * member_bytes > room)
      continue;
    length = longer;
    mixture.push_back(candidate.id);
    relays_.note_parity(candidate.id);
  }
  debt_ -= 1;
  reviewed_at_ = long_ago;
  // In order, ids take fewer bytes.
  std::sort(mixture.begin(), mixture.end());
  return mixture;
}

}  // namespace rldp::reliable
