#include "protocol/air/body_needs.hpp"

#include <algorithm>

namespace rldp {
namespace {

/// A wait may take this part of what is left of a lifetime.
constexpr int lifetime_parts = 4;
/// Ages are rounded down on the wire. Where an age decides, this makes it the nearest.
constexpr Duration half_tick{500};

bool has_only_pieces(const wire::Body& body) {
  return !body.rows.empty() && body.nacks.empty() && body.adverts.empty() &&
         body.squelches.empty() && body.perished.empty() &&
         std::ranges::all_of(body.rows, [](const wire::Row& row) {
           return lane_of(row.members[0].id.stream) == Lane::pieces;
         });
}

template <typename Change>
void change_perishable(wire::Body& body, Change change) {
  const auto visit = [&](auto& packet) {
    if (packet.options.message.lifetime) change(packet);
  };
  for (wire::Row& row : body.rows) std::ranges::for_each(row.members, visit);
  for (auto& row : body.generation_rows) std::ranges::for_each(row.terms, visit);
}

}  // namespace

void address(Parcel& parcel, const wire::Body& body) {
  parcel.is_for_all = !body.notes.empty();
  for (const wire::Row& row : body.rows) {
    if (parcel.addressees.empty()) parcel.addressees = row.relays;
  }
  for (const wire::Nack& nack : body.nacks) parcel.addressees.push_back(nack.addressee);
  for (const auto& bundle : body.bundles) parcel.addressees.push_back(bundle.addressee);
  // Whoever sent us a message waits to overhear it, but no one does so for pieces.
  if (!has_only_pieces(body)) return;
  const auto repairs = std::ranges::count_if(body.rows, &wire::Row::is_repair);
  if (repairs == 0) parcel.cargo = Parcel::Cargo::pieces;
  if (repairs == std::ssize(body.rows)) parcel.cargo = Parcel::Cargo::repairs_of_pieces;
  for (const ShortId carrier : body.rows[0].carriers) {
    if (std::ranges::all_of(body.rows,
                            [&](auto& row) { return contains(row.carriers, carrier); })) {
      parcel.holders.push_back(carrier);
    }
  }
}

std::optional<Duration> least_life_left(const wire::Body& body) {
  std::optional<Duration> least;
  const auto count = [&](const auto& packet) {
    const auto& lifetime = packet.options.message.lifetime;
    const Duration left = lifetime ? *lifetime - packet.options.waited - packet.age : Duration{};
    if (left > Duration{}) least = std::min(left, least.value_or(left));
  };
  for (const wire::Row& row : body.rows) std::ranges::for_each(row.members, count);
  for (const auto& row : body.generation_rows) std::ranges::for_each(row.terms, count);
  return least;
}

void add_transit(wire::Body& body, Duration time) {
  change_perishable(body, [&](auto& packet) { packet.age += time + half_tick; });
}

void add_waiting(wire::Body& body, Duration time) {
  change_perishable(body, [&](auto& packet) { packet.options.waited += time; });
}

Duration patience_of(const wire::Body& body, Duration at_most) {
  const auto left = least_life_left(body);
  return left ? std::min(at_most, *left / lifetime_parts) : at_most;
}

bool names(const wire::Body& body, ShortId relay) {
  return std::ranges::any_of(body.rows, [&](auto& row) { return contains(row.relays, relay); });
}

bool asks(const wire::Body& body, ShortId node, ShortId from) {
  return std::ranges::any_of(body.nacks, [&](const wire::Nack& nack) {
    return nack.addressee == node || nack.addressee == from;
  });
}

void cut_nacks(wire::Body& body, std::size_t packets) {
  if (packets == 0) body.nacks.clear();
  for (wire::Nack& nack : body.nacks) {
    Sequence left = packets;
    auto range = nack.ranges.begin();
    for (; range != nack.ranges.end() && left > 0; ++range) {
      range->last = std::min(range->last, range->first + left - 1);
      left -= range->last - range->first + 1;
    }
    nack.ranges.erase(range, nack.ranges.end());
  }
}

}  // namespace rldp
