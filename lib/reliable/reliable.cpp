#include "lib/reliable/reliable.hpp"

#include <algorithm>
#include <utility>

namespace rldp::reliable {
namespace {

/// How much of our own may wait for the link, in each class. The rest waits with its sender, where
/// it can still expire or be overtaken.
constexpr std::size_t max_own_waiting_bytes = 2600;

}  // namespace

Reliable::Reliable(const Context& context)
    : context_(context),
      tempo_(context.air, congestion_),
      store_(context.catch_up + tuning::fetch_time, context.memory),
      relays_(context, store_, tempo_),
      parity_(store_, relays_, tempo_),
      nacks_(context, equations_, tempo_),
      replies_(context, store_),
      repairs_(context, store_, replies_, tempo_),
      receiver_(context, {store_, equations_, relays_, parity_, nacks_}),
      advertiser_(context, store_, tempo_),
      composer_(context, {store_, relays_, parity_, nacks_, repairs_, replies_, congestion_}) {
  context.inbox.await_for(context.catch_up + tuning::fetch_time, tuning::fetch_time / 2);
}

Time Reliable::ready_at(Lane lane, Priority priority) const {
  const wire::TrafficClass traffic_class = wire::traffic_class(priority, lane);
  return relays_.own_waiting(traffic_class) < max_own_waiting_bytes
             ? paces_.at(traffic_class).ready_at()
             : never;
}

void Reliable::originate(OwnPacket packet, Time now) {
  const Urgency urgency = Urgency::of(packet.options.message, lane_of(packet.id.stream));
  const bool is_short_lived =
      packet.options.message.lifetime.value_or(max_lifetime) < tuning::ordinary_budget;
  paces_.at(urgency.traffic_class).take(is_short_lived, now);
  const wire::Packet parsed = wire::parse_packet(packet.bytes).value_or(wire::Packet{});
  store_.put(parsed, std::move(packet.bytes), now, std::move(packet.options), now);
  parity_.add_packet(packet.id, now);
  relays_.add_own(packet.id, now);
}

std::size_t Reliable::own_waiting(Lane lane) const {
  std::size_t count = 0;
  for (const Priority priority : priorities)
    count += relays_.own_count(wire::traffic_class(priority, lane));
  return count;
}

void Reliable::handle(const wire::Body& body, ShortId from, Time now) {
  tempo_.count_frame(now);
  const bool is_mixed = context_.neighborhood.is_mixed(now);
  store_.ignore_lifetimes(is_mixed);
  context_.inbox.await_expired(is_mixed);
  context_.stats.dropped_other_mode += body.generation_rows.size();
  for (const wire::Row& row : body.rows) {
    if (relays_.owes_acknowledgement(row, from)) replies_.acknowledge(row.members[0].id, now);
    receiver_.handle(row, from, now);
    if (row.is_native()) repairs_.overhear(row.members[0].id, from, now);
  }
  for (const wire::Advert& advert : body.adverts) receiver_.handle(advert, from, now);
  if (!is_mixed) {
    for (const wire::Perished& perished : body.perished) receiver_.handle(perished, now);
  }
  for (const wire::Source& source : body.sources) context_.inbox.introduce(source);
  for (const wire::Advert& squelch : body.squelches) nacks_.handle_squelch(squelch, from, now);
  for (const wire::Nack& nack : body.nacks) {
    nacks_.overhear(nack, from, now);
    repairs_.handle(nack, from, now);
  }
  for (const wire::CongestionEvent& event : body.congestion) congestion_.hear(event, now);
  if (!body.congestion.empty()) adjust_paces(now);
}

bool Reliable::poll(wire::Body& body, std::size_t room, Time now) {
  if (!composer_.compose(body, room, now)) return false;
  tempo_.count_frame(now);
  tempo_.count_sent(now);
  if (!body.congestion.empty()) adjust_paces(now);
  return true;
}

void Reliable::extend_hello(wire::Body& body, std::size_t room, Time now) {
  advertiser_.write(body, composer_.add_control(body, room, now), now);
}

void Reliable::adjust_paces(Time now) {
  for (wire::TrafficClass each = 0; each < wire::traffic_class_count; ++each)
    paces_.at(each).adjust(congestion_.at(each), now);
}

void Reliable::expire(Time now) {
  store_.expire(now);
  equations_.expire(now);
  relays_.expire(now);
  nacks_.expire(now);
  adjust_paces(now);
}

wire::NodeList Reliable::own_relays(Time now) const {
  return Coverage(context_.neighborhood.view(now), {}).choose_relays(relays_.worth({}, now));
}

std::vector<GenerationReport> Reliable::generations() const {
  std::vector<GenerationReport> reports;
  for (const auto& [stream, window] : store_.windows()) {
    if (window.packets.empty()) continue;
    GenerationReport report{
        .id = window.packets.rbegin()->first,
        .group = owner_of(stream) == context_.self
                     ? "this node"
                     : context_.inbox.source_of(stream).value_or(wire::Source{}).name,
        .members = window.packets.size(),
        .rank = window.packets.size(),
        .decoded = window.packets.size(),
        .last_active = window.packets.rbegin()->second.born};
    if (lane_of(stream) == Lane::pieces) report.group += " (pieces)";
    if (const Ledger* ledger = context_.inbox.ledger(stream)) {
      report.members += static_cast<std::size_t>(length_of(ledger->missing(ledger->newest())));
    }
    report.rank += equations_.rows_for(stream);
    reports.push_back(std::move(report));
  }
  return reports;
}

}  // namespace rldp::reliable
