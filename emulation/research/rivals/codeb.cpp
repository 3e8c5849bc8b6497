#include "emulation/research/rivals/codeb.hpp"

#include "protocol/base/lists.hpp"
#include "protocol/coding/field.hpp"
#include "protocol/neighbors/pruning.hpp"

namespace rldp::lab {
namespace {

constexpr Duration pool_lifetime = std::chrono::seconds(10);
constexpr std::size_t max_duties = 1024;
/// Each packet brings its list of relays, and the frame must stay within its bound.
constexpr std::size_t max_packets_in_xor = 8;

void xor_into(Bytes& sum, ByteView packet) {
  sum.resize(std::max(sum.size(), packet.size()));
  field::multiply_add(sum, packet, 1);
}

}  // namespace

CodeB::CodeB(const Context& context, Duration hold)
    : context_(context), hold_(hold), own_(context.stats) {
  // Holding reorders packets, and none is to be given up for that.
  context.inbox.await_for(context.catch_up);
}

void CodeB::originate(OwnPacket packet, Time now) {
  pool_[packet.id] = {std::move(packet.bytes), {}, now};
  own_.add_own(packet.id, lane_of(packet.id.stream), now);
}

void CodeB::handle(const wire::Body& body, ShortId from, Time now) {
  if (body.rows.empty() || body.rows.size() != body.rows.front().members.size()) return;
  const auto& members = body.rows.front().members;
  std::vector<std::size_t> unknown;
  for (std::size_t member = 0; member < members.size(); ++member) {
    const auto held = pool_.find(members[member].id);
    if (held == pool_.end()) {
      unknown.push_back(member);
    } else if (!contains(held->second.senders, from)) {
      held->second.senders.push_back(from);
    }
  }
  // With two unknown, the sender was wrong about us and the frame is of no use.
  if (unknown.size() != 1) {
    ++context_.stats.rows_redundant;
    return;
  }
  ++context_.stats.rows_innovative;
  decode(body, unknown.front(), from, now);
}

void CodeB::decode(const wire::Body& body, std::size_t member, ShortId from, Time now) {
  const wire::Row& coded = body.rows.front();
  const PacketId id = coded.members[member].id;
  Bytes bytes = coded.payload;
  for (const wire::Member& other : coded.members) {
    if (other.id != id) xor_into(bytes, pool_.at(other.id).bytes);
  }
  const auto packet = wire::parse_packet(bytes);
  if (!packet) {
    ++context_.stats.dropped_failed_check;
    return;
  }
  const bool is_new = context_.inbox.accept(*packet, {now}, now);
  bytes.resize(packet->encoded_bytes);
  pool_[id] = {std::move(bytes), {from}, now};

  const auto& relays = body.rows[member].relays;
  if (!is_new || !contains(relays, context_.self)) return;
  if (duties_.size() == max_duties) {
    ++context_.stats.dropped_over_limit;
    return;
  }
  const Time first_look = now + relay_jitter(relays.size(), context_.random);
  duties_.push_back({id, first_look, first_look + hold_});
}

CodeB::Lacking CodeB::who_lacks(PacketId id, const TwoHopView& view) const {
  Lacking lacking(view.size(), true);
  for (const ShortId sender : pool_.at(id).senders) {
    const auto node = view.find(sender);
    if (!node) continue;
    lacking[*node] = false;
    for (const auto& hearer : view.hearers(*node)) lacking[hearer.node] = false;
  }
  lacking.resize(view.neighbor_count());
  return lacking;
}

/// Greedily, the oldest first: a packet joins if no neighbour would then lack two.
std::vector<PacketId> CodeB::take_partners(Lacking lacking, const TwoHopView& view) {
  std::vector<PacketId> partners;
  std::erase_if(duties_, [&](const Duty& duty) {
    if (partners.size() + 1 == max_packets_in_xor) return false;
    Lacking joined = who_lacks(duty.id, view);
    if (!contains(joined, true)) return false;
    for (std::size_t neighbor = 0; neighbor < lacking.size(); ++neighbor) {
      if (lacking[neighbor] && joined[neighbor]) return false;
      if (lacking[neighbor]) joined[neighbor] = true;
    }
    lacking = std::move(joined);
    partners.push_back(duty.id);
    return true;
  });
  return partners;
}

void CodeB::add_to_frame(wire::Body& body, PacketId id, const TwoHopView& view) const {
  const HeldPacket& packet = pool_.at(id);
  std::optional<ShortId> upstream;
  if (owner_of(id.stream) != context_.self) upstream = packet.senders.front();
  if (!body.rows.empty()) body.rows.front().members.push_back({.id = id});
  body.rows.push_back({.members = {{.id = id}}, .relays = prune(view, upstream)});
  xor_into(body.rows.front().payload, packet.bytes);
}

Time CodeB::deadline() const {
  Time first = own_.deadline();
  for (const Duty& duty : duties_) first = std::min(first, duty.look_at);
  return first;
}

bool CodeB::poll(wire::Body& body, std::size_t /*room*/, Time now) {
  while (deadline() <= now) {
    const TwoHopView& view = context_.neighborhood.view(now);
    if (const auto own = own_.pop(now)) {
      if (!pool_.contains(*own)) continue;
      add_to_frame(body, *own, view);
      return true;
    }
    const auto due = std::find_if(duties_.begin(), duties_.end(),
                                  [now](const Duty& duty) { return duty.look_at <= now; });
    const Duty duty = *due;
    duties_.erase(due);
    const Lacking lacking = who_lacks(duty.id, view);
    if (!contains(lacking, true)) {
      ++context_.stats.relays_spared;
      continue;
    }
    const auto partners = take_partners(lacking, view);
    if (partners.empty() && now < duty.send_by) {
      duties_.push_back({duty.id, duty.send_by, duty.send_by});
      continue;
    }
    add_to_frame(body, duty.id, view);
    for (const PacketId partner : partners) add_to_frame(body, partner, view);
    ++context_.stats.relays_sent;
    return true;
  }
  return false;
}

void CodeB::expire(Time now) {
  std::erase_if(pool_,
                [now](const auto& held) { return now - held.second.arrived > pool_lifetime; });
  context_.stats.dropped_over_limit +=
      std::erase_if(duties_, [this](const Duty& duty) { return !pool_.contains(duty.id); });
}

}  // namespace rldp::lab
