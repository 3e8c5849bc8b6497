#include "protocol/algorithms/uncoded.hpp"

#include "protocol/base/lists.hpp"
#include "protocol/neighbors/pruning.hpp"

namespace rldp {

std::optional<wire::Packet> native_packet(const wire::Row& row, Stats& stats) {
  if (!row.is_native()) {
    ++stats.dropped_other_mode;
    return std::nullopt;
  }
  auto packet = wire::parse_packet(row.payload);
  if (packet && packet->id() == row.members[0].id) return packet;
  ++stats.dropped_failed_check;
  return std::nullopt;
}

void Uncoded::originate(OwnPacket packet, Time now) {
  queue_.add_own({packet.id, std::move(packet.bytes), std::nullopt, now, std::move(packet.options)},
                 lane_of(packet.id.stream), now);
}

void Uncoded::handle(const wire::Body& body, ShortId from, Time now) {
  context_.stats.dropped_other_mode += body.generation_rows.size();
  for (const wire::Row& row : body.rows) {
    const auto packet = native_packet(row, context_.stats);
    if (!packet) continue;
    const wire::Member& member = row.members[0];
    if (!context_.inbox.accept(*packet, {now - member.age, member.options, from}, now)) {
      ++context_.stats.rows_redundant;
      continue;
    }
    ++context_.stats.rows_innovative;
    if (const std::size_t relays = competitors(row, now)) {
      queue_.add_relay({packet->id(), row.payload, from, now - member.age, member.options},
                       now + relay_jitter(relays, context_.random));
    }
  }
}

bool Uncoded::poll(wire::Body& body, std::size_t /*room*/, Time now) {
  auto duty = queue_.pop(now);
  const bool may_drop = !context_.neighborhood.is_mixed(now);
  for (; duty && may_drop && duty->options.expiry(duty->born) <= now; duty = queue_.pop(now)) {
    ++context_.stats.rows_expired;
  }
  if (!duty) return false;
  const Duration age = duty->options.is_default() ? Duration{} : now - duty->born;
  body.rows.push_back({.members = {{.id = duty->id, .age = age, .options = duty->options}},
                       .relays = name(duty->upstream, now),
                       .payload = std::move(duty->packet)});
  return true;
}

std::size_t Flood::competitors(const wire::Row& /*row*/, Time now) {
  return std::max<std::size_t>(context().neighborhood.view(now).neighbor_count(), 2) - 1;
}

std::size_t PrunedFlood::competitors(const wire::Row& row, Time /*now*/) {
  return contains(row.relays, context().self) ? row.relays.size() : 0;
}

wire::NodeList PrunedFlood::name(std::optional<ShortId> upstream, Time now) const {
  return prune(context().neighborhood.view(now), upstream);
}

}  // namespace rldp
