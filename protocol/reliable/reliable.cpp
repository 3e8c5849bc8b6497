#include "protocol/reliable/reliable.hpp"

#include <algorithm>
#include <utility>

#include "protocol/reliable/tuning.hpp"

namespace rldp::reliable {
namespace {

/// How much of our own may wait for the link, in each class. The rest waits with its sender, where
/// it can still expire or be overtaken.
constexpr std::size_t max_own_waiting_bytes = 2600;
/// While this many neighbours start, each hello changes the view, which is then dear to build.
constexpr std::size_t crowd = 64;
constexpr std::size_t least_room_for_ways = 300;

}  // namespace

Reliable::Reliable(const Context& context)
    : context_(context),
      store_(context.catch_up + tuning::fetch_time, context.memory),
      limits_(queue_, context.self),
      price_(context, limits_),
      ways_(context, price_),
      receipt_return_(context, ways_, price_),
      beliefs_(context, store_, price_, queue_, ways_),
      requests_(context, equations_, price_, ways_),
      replies_(context, store_, ways_),
      receiver_(context, {store_, equations_, beliefs_, requests_, limits_, ways_}),
      advertiser_(context, store_, beliefs_),
      scheduler_(context, {store_, beliefs_, queue_, price_, limits_}) {
  context.inbox.await_for(context.catch_up + tuning::fetch_time, tuning::fetch_time / 2);
}

void Reliable::refresh(Time now) {
  beliefs_.follow_view(now);
  price_.update(now);
}

Time Reliable::ready_at(Lane lane, Priority priority) const {
  const wire::TrafficClass traffic_class = wire::traffic_class(priority, lane);
  return scheduler_.own_bytes(traffic_class) < max_own_waiting_bytes
             ? limits_.ready_at(traffic_class)
             : never;
}

void Reliable::add_marks(OwnPacket& packet, Time now) {
  using Flooding = OwnPacket::Flooding;
  const MessageOptions& options = packet.options.message;
  const Time held_until = now + store_.retention();
  const bool is_for_all = packet.keys[0] == everyone_key;
  bool floods = packet.flooding == Flooding::always || context_.neighborhood.has_older_node(now);
  if (!floods && (!is_for_all || options.receipts)) {
    const Ways::Knowledge known = ways_.announce(packet.keys, options.receipts, held_until, now);
    floods = known == Ways::Knowledge::past_bounds ||
             (known == Ways::Knowledge::in_doubt && packet.flooding == Flooding::when_in_doubt);
  }
  if (floods && !is_for_all) packet.keys.push_back(flooded_key);
  // After that, the store of kept messages and latest values answers for one.
  const Time expires =
      std::min(packet.options.expiry(now), options.is_in_stores() ? held_until : never);
  const wire::Marks marks = mark_books_.at(static_cast<std::size_t>(lane_of(packet.id.stream)))
                                .add(packet.id.seq, packet.keys, expires, now);
  packet.options.add_marks(marks);
  store_.note_marks(packet.id, now, marks, now);
}

void Reliable::confirm(const Message& message, const Receipt& receipt, Time now) {
  receipt_return_.add_own(message, receipt, now);
}

bool Reliable::has_ways_to(const Audience& audience) const {
  return std::ranges::all_of(audience.keys(), [&](auto key) { return ways_.has_members(key); });
}

void Reliable::originate(OwnPacket packet, Time now) {
  refresh(now);
  add_marks(packet, now);
  limits_.count_packet(packet.id, packet.options.message.priority, packet.bytes.size(), now);
  const wire::Packet parsed = wire::parse_packet(packet.bytes).value_or(wire::Packet{});
  store_.put(parsed, std::move(packet.bytes), now, std::move(packet.options), now);
  beliefs_.add_own(packet.id, now);
  scheduler_.count_own(packet.id);
}

std::size_t Reliable::own_waiting(Lane lane) const {
  std::size_t count = 0;
  for (const Priority priority : priorities)
    count += scheduler_.own_count(wire::traffic_class(priority, lane));
  return count;
}

void Reliable::handle(const wire::Body& body, ShortId from, Time now) {
  const bool tells_of_packets = !body.rows.empty() || !body.adverts.empty() || !body.nacks.empty();
  if (tells_of_packets || context_.neighborhood.table().size() < crowd) refresh(now);
  const bool is_mixed = context_.neighborhood.is_mixed(now);
  store_.ignore_lifetimes(is_mixed);
  context_.inbox.await_expired(is_mixed);
  context_.stats.dropped_other_mode += body.generation_rows.size();
  for (const wire::Way& way : body.ways) ways_.hear(way, from, now);
  for (const wire::Row& row : body.rows) {
    const wire::Member& lead = row.members[0];
    if (wire::is_pruned(lead.options.marks())) ways_.note_use(owner_of(lead.id.stream), now);
  }
  receipt_return_.hear(body, from, now);
  for (const wire::Row& row : body.rows) receiver_.handle(row, from, now);
  for (const wire::Advert& advert : body.adverts) receiver_.handle(advert, from, now);
  if (!is_mixed) {
    for (const wire::Perished& perished : body.perished) receiver_.handle(perished, now);
  }
  for (const wire::Source& source : body.sources) context_.inbox.introduce(source);
  for (const wire::Advert& squelch : body.squelches) requests_.handle_squelch(squelch, from, now);
  for (const wire::Nack& nack : body.nacks) handle(nack, from, now);
  limits_.hear(body, now);
}

void Reliable::handle(const wire::Nack& nack, ShortId asker, Time now) {
  if (nack.ranges.empty()) return;
  requests_.overhear(nack, asker, now);
  const bool is_put_to_us = nack.addressee == context_.self || nack.addressee == asker;
  const auto wanted = is_put_to_us ? replies_.answer(nack, asker, max_packets_a_request, now)
                                   : std::vector<Sequence>{};
  beliefs_.hear_request(nack, asker, wanted, now);
  if (nack.addressee == context_.self && replies_.fetch_for(nack, asker, !wanted.empty(), now))
    requests_.update({nack.stream, nack.ranges[0].first}, nullptr, context_.self, false, now);
}

Time Reliable::deadline() const {
  return std::min({queue_.deadline(), requests_.deadline(), replies_.deadline(), ways_.deadline(),
                   receipt_return_.deadline()});
}

bool Reliable::poll(wire::Body& body, std::size_t room, Time now) {
  refresh(now);
  Scheduler::Draft draft{body, room - SourceLimits::max_bytes, now};
  body.priority = Priority::low;
  body.packs_rows = !context_.neighborhood.has_outdated_neighbor(now);
  scheduler_.review(now);
  // Requests go ahead of rows, since full frames would leave no room for them.
  if (ways_.deadline() <= now) draft.room -= ways_.write(body, draft.room, now);
  if (receipt_return_.deadline() <= now)
    draft.room -= std::min(draft.room, receipt_return_.write(body, draft.room, now));
  if (requests_.deadline() <= now)
    draft.room -= std::min(draft.room, requests_.write(body, draft.room, now));
  if (replies_.deadline() <= now)
    draft.room -= std::min(draft.room, replies_.write(body, draft.room, now));
  scheduler_.add_ready(draft);
  if (!draft.goes() && body.perished.empty()) return false;
  add_riders(draft);
  if (2 * draft.room > room) price_.note_unfilled_frame(now);
  if (body.rows.empty()) ++context_.stats.requests_sent;
  return true;
}

void Reliable::add_riders(Scheduler::Draft& draft) {
  draft.room -= std::min(draft.room, requests_.write(draft.body, draft.room, draft.now));
  draft.room -= std::min(draft.room, replies_.write(draft.body, draft.room, draft.now));
  scheduler_.add_riders(draft);
  if (!draft.body.hello) draft.room -= ways_.write(draft.body, draft.room, draft.now);
  limits_.write(draft.body, draft.now);
}

void Reliable::extend_hello(wire::Body& body, std::size_t room, Time now) {
  refresh(now);
  Scheduler::Draft draft{body, room - SourceLimits::max_bytes, now};
  add_riders(draft);
  // Neither may crowd out the other, so in a small frame they are worth another fragment.
  const std::size_t used = ways_.write(body, std::max(draft.room / 2, least_room_for_ways), now);
  advertiser_.write(body, std::max(draft.room / 2, draft.room - std::min(draft.room, used)), now);
}

void Reliable::expire(Time now) {
  store_.expire(now);
  equations_.expire(now);
  beliefs_.expire(now);
  requests_.expire(now);
  limits_.expire(now);
  ways_.expire(now);
  receipt_return_.expire(now);
}

wire::NodeList Reliable::own_relays(Time now) const {
  const TwoHopView& view = context_.neighborhood.view(now);
  return name_relays(
      view, Chances(view.size(), 1.F),
      static_cast<float>(tuning::naming_share +
                         tuning::named_price *
                             price_.of(wire::traffic_class(Priority::normal, Lane::messages))));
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
